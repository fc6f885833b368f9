using System.CommandLine;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.Commands;

internal sealed class RebuildCommand() : HubCommand("rebuild", "Make the roll-ups anew from the records")
{
    protected override int Run(ParseResult parsed, HubConfig config)
    {
        using IFleetStore store = Open(config);
        new Ledger(store).Append(new() { Rebuild = $"{Guid.NewGuid():N}", By = Who });
        Screen.Line(
            "The hub makes them anew while it runs, and answers from the records meanwhile. "
                + "Those of expired records stay as they are."
        );
        return 0;
    }
}
