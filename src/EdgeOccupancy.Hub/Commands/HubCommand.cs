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

    protected static string Who =>
        $"{Environment.GetEnvironmentVariable("SUDO_USER") ?? Environment.UserName} at the command line of "
        + $"{Environment.MachineName}";

    /// <summary>Null where a running hub has the store to itself, and must be asked.</summary>
    protected static IFleetStore? TryOpenForWriting(HubConfig config)
    {
        using IDisposable? free =
            config.DataDirectory is { } directory && Directory.Exists(directory)
                ? Storage.Disk.TryLock(directory)
                : Stream.Null;
        free?.Dispose();
        return free is null ? null : OpenForWriting(config, Screen.Warn);
    }

    protected static IFleetStore OpenForWriting(HubConfig config, Action<string> warn)
    {
        IFleetStore store = config.OpenStore(collects: true, mayBeNew: true, warn);
        History.SureClock.Begin(store, DateTime.UtcNow);
        return store;
    }

    /// <returns>The exit code.</returns>
    protected abstract int Run(ParseResult parsed, HubConfig config);
}
