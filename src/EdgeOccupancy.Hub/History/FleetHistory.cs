using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.History;

/// <summary>
/// Goes through many nodes' histories, and reads each stretch of roll-ups for a group of them at once.
/// </summary>
internal static class FleetHistory
{
    private const int MostNodesAtOnce = 125;
    private const int MostDaysAtOnce = 2000;

    /// <returns>In the order of the sites.</returns>
    public static List<T> Select<T>(
        IFleetStore store,
        (string Node, Holding Holding)[] sites,
        Period period,
        Func<string, NodeHistory, T> read,
        CancellationToken cancel
    )
    {
        var states = store.RollUps.States();
        int groupSize = Math.Clamp(
            (int)(MostDaysAtOnce / (1 + (period.DurationS / RollUp.DayS))),
            1,
            Math.Clamp(sites.Length / Environment.ProcessorCount, 1, MostNodesAtOnce)
        );
        List<T> OfGroup((string Node, Holding Holding)[] group)
        {
            string[] nodes = [.. group.Select(site => site.Node)];
            Dictionary<(int, Period, Parts), ILookup<string, PackedRollUp>> known = [];
            IEnumerable<PackedRollUp> Read(string node, int spanS, Period span, Parts parts)
            {
                // What is large is read for one node, and not kept.
                if (parts is { Channels: true, FrequencyHz: null } || known.Count > 8)
                {
                    return store.RollUps.Read([node], spanS, span, parts)[node];
                }
                if (!known.ContainsKey((spanS, span, parts)))
                {
                    known[(spanS, span, parts)] = store.RollUps.Read(nodes, spanS, span, parts);
                }
                return known[(spanS, span, parts)][node];
            }
            T OfSite((string Node, Holding Holding) site)
            {
                cancel.ThrowIfCancellationRequested();
                RollUpState state = states.GetValueOrDefault(site.Node, RollUpState.Empty);
                return read(
                    site.Node,
                    new(store, site.Node, site.Holding, state, (spanS, span, parts) =>
                        Read(site.Node, spanS, span, parts)
                    )
                );
            }
            return [.. group.Select(OfSite)];
        }
        var groups = sites.Chunk(groupSize).ToArray();
        var results = new List<T>[groups.Length];
        InParallel.For(groups.Length, Environment.ProcessorCount, k => results[k] = OfGroup(groups[k]));
        return [.. results.SelectMany(group => group)];
    }
}
