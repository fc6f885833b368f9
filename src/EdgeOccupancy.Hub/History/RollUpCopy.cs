using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.History;

/// <summary>
/// Adds the roll-ups of one node's expired records to another store. That store keeps every entry that it has counted.
/// </summary>
internal sealed class RollUpCopy(IRollUpStore from, IFleetStore to, string node, Action<string> warn)
{
    private readonly FleetReader _records = FleetReader.Open(to, node);

    public void Run(Period expired)
    {
        foreach (PackedRollUp day in from.Read([node], RollUp.DayS, expired, default)[node])
        {
            CopyDay(new(day.StartUtc, day.StartUtc.AddDays(1)), expired);
        }
    }

    private void CopyDay(Period day, Period expired)
    {
        SortedList<DateTime, RollUp> hours = new(HoursOf(to.RollUps, day).ToDictionary(hour => hour.StartUtc));
        List<SequenceRange> stored = _records.RangesIn(day);
        List<RollUp> written = [];
        RollUpState before = to.RollUps.StateOf(node);
        // The hub then goes through its records again, and adds those that the copied hours lack.
        RollUpState after = before with { Entries = [], LastUtc = null, RollUpsFromUtc = null };
        foreach (RollUp theirs in HoursOf(from, day.Within(expired)))
        {
            if (Joined(hours.GetValueOrDefault(theirs.StartUtc), theirs, stored) is not { } joined)
            {
                continue;
            }
            hours[joined.StartUtc] = joined;
            written.Add(joined);
            if (joined.Entries.Without(stored).Any())
            {
                after = after with
                {
                    RecordsFromUtc = new[] { after.RecordsFromUtc, joined.StartUtc.AddHours(1) }.Max(),
                };
            }
        }
        if (written.Count > 0)
        {
            to.RollUps.SetState(node, before, after);
        }
        if (hours.Count > 0)
        {
            // Also with no new hour, since an earlier try may have been cut off just before the day.
            RollUp sum = RollUp.Sum(day.StartUtc, RollUp.DayS, [.. hours.Values]);
            to.RollUps.Write(node, written.Count > 0 ? after : before, [.. written, sum], []);
        }
    }

    /// <param name="stored">The entries whose records the store has.</param>
    /// <returns>Null where ours stays.</returns>
    private RollUp? Joined(RollUp? ours, RollUp theirs, List<SequenceRange> stored)
    {
        if (ours is null)
        {
            return theirs;
        }
        List<SequenceRange> added = [.. theirs.Entries.Without(ours.Entries)];
        if (added is [])
        {
            return null;
        }
        if (!ours.Entries.Without(theirs.Entries.Concat(stored)).Any())
        {
            return theirs;
        }
        if (added.SequenceEqual(theirs.Entries))
        {
            Period hourBefore = new(ours.StartUtc.AddHours(-1), ours.StartUtc);
            return Seams.Join([ours, theirs], HoursOf(to.RollUps, hourBefore).SelectMany(hour => hour.Records));
        }
        if (added.Without(stored).Any())
        {
            warn(
                $"Both stores have a part of the hour from {UtcTime.Iso(ours.StartUtc)} of {node}. "
                    + "The parts overlap and their records have expired, so the hub keeps its own."
            );
        }
        return null;
    }

    private IEnumerable<RollUp> HoursOf(IRollUpStore rollUps, Period period) =>
        rollUps.Read([node], RollUp.HourS, period, Parts.All)[node].Select(RollUpCodec.Unpack);
}
