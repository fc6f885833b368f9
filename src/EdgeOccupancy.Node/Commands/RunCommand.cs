using System.CommandLine;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Node.Hosting;

namespace EdgeOccupancy.Node.Commands;

internal sealed class RunCommand : Command
{
    public RunCommand()
        : base("run", "Measure, store and send until stopped")
    {
        Option<string> config = this.Option(
            "--config",
            "FILE",
            $"The node's configuration (default: {NodeConfig.UsualName})"
        );
        Option<string> duration = this.Option("--for", "40s", "Stop after this long");
        SetAction(parsed =>
            NodeHost.Run(
                NodeConfig.Load(parsed.GetValue(config), Screen.Warn),
                parsed.Value(duration, Quantity.ParseDuration)
            )
        );
    }
}
