using System.CommandLine;
using EdgeOccupancy.Core;
using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Node.Demo;
using EdgeOccupancy.Receivers;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Node.Commands;

/// <summary>For scripts/fleet-demo alone, so it may change.</summary>
internal sealed class SimulateHistoryCommand : Command
{
    public SimulateHistoryCommand()
        : base("simulate-history", "Fill a simulated node's new data directory with two weeks of records")
    {
        Hidden = true;
        Option<string> config = this.Option("--config", "FILE", "The node's configuration", required: true);
        SetAction(parsed =>
        {
            var node = NodeConfig.Load(parsed.GetRequiredValue(config), Screen.Warn);
            if (node.Receiver.Kind != ReceiverKind.Simulator)
            {
                throw new InputException("Only a simulated node has a simulated past. Set source = \"simulator\".");
            }
            if (new StoreDirectory(node.DataDirectory).HoldsStore)
            {
                throw new InputException($"{node.DataDirectory} already holds records. Name a new data_dir.");
            }
            new SimulatedHistory(node).Write(DateTime.UtcNow);
        });
    }
}
