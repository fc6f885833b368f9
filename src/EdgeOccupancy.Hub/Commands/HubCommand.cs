using System.CommandLine;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.Commands;

/// <summary>Every command reads the hub's configuration, and works on its store whether the hub runs or not.</summary>
internal abstract class HubCommand : Command
{
    protected HubCommand(string name, string description)
        : base(name, description)
    {
        Option<string> config = this.Option(
            "--config",
            "FILE",
            $"The hub's configuration (default: {HubConfig.UsualName})"
        );
        SetAction(parsed => Run(parsed, new(parsed.GetValue(config))));
    }

    protected static IFleetStore Open(HubConfig config, bool mayBeNew = false) =>
        config.OpenStore(collects: false, mayBeNew, Screen.Warn);

    /// <returns>The exit code.</returns>
    protected abstract int Run(ParseResult parsed, HubConfig config);
}
