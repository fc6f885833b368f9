using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.History;

/// <summary>
/// Brings one node's stored roll-ups up to its records. It may be cut off and run again at any point.
/// </summary>
internal static class Roller
{
    /// <param name="pause">Called between days. It may wait, or throw to stop.</param>
    /// <returns>The earliest hour that changed, if any did.</returns>
    public static DateTime? Run(
        IFleetStore store,
        string node,
        Holding holding,
        Retention retention,
        DateTime nowUtc,
        Action pause
    )
    {
        IRollUpStore rollUps = store.RollUps;
        RollUpState state = rollUps.StateOf(node);
        FleetReader records = new(store, node, holding, state);
        SortedSet<DateTime> changed = ChangedHours.Find(records, state)!;
        HourRoller roller = new(rollUps, node, records, state);
        foreach (var day in changed.Where(hour => !(hour < state.RollUpsFromUtc)).GroupBy(hour => hour.Date))
        {
            pause();
            var made = roller.Make([.. day]).ToList();
            var unchanged = rollUps
                .Read([node], RollUp.HourS, new(day.Key, day.Key.AddDays(1)), new(Steps: true, Channels: true))[node]
                .Where(hour => !changed.Contains(hour.StartUtc));
            List<RollUp> written = [.. made.Select(each => each.Hour).OfType<RollUp>()];
            List<(DateTime, int)> removed =
            [
                .. made.Where(each => each.Hour is null).Select(each => (each.StartUtc, RollUp.HourS)),
            ];
            RollUp[] hours = [.. written.Concat(unchanged.Select(RollUpCodec.Unpack)).OrderBy(hour => hour.StartUtc)];
            if (hours.Length > 0)
            {
                written.Add(RollUp.Sum(day.Key, RollUp.DayS, hours));
            }
            else
            {
                removed.Add((day.Key, RollUp.DayS));
            }
            rollUps.Write(node, state, written, removed);
        }
        RollUpState done = state with
        {
            Entries = holding.Ranges,
            LastUtc = holding.LastUtc,
            Moves = records.Moves,
            Reprieves = retention.WithReprieve(state.Reprieves, records, changed, nowUtc),
        };
        rollUps.SetState(node, state, done);
        return changed.Count > 0 ? changed.Min : null;
    }

    /// <summary>
    /// Throws away all that can be made again. The state goes first, so that readers turn to the records.
    /// </summary>
    public static void Reset(IRollUpStore rollUps, string node, string request)
    {
        RollUpState state = rollUps.StateOf(node);
        RollUpState emptied = state with { Entries = [], LastUtc = null };
        rollUps.SetState(node, state, emptied);
        rollUps.Remove(node, new(state.RecordsFromUtc ?? DateTime.MinValue, DateTime.MaxValue));
        rollUps.SetState(node, emptied, emptied with { Rebuilt = request });
    }
}
