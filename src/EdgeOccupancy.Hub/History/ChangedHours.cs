using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.History;

/// <summary>Finds the hours whose roll-ups lack some of what a node's records now say.</summary>
internal static class ChangedHours
{
    /// <param name="most">It gives up beyond this many, and then gives null.</param>
    public static SortedSet<DateTime>? Find(FleetReader records, RollUpState state, int most = int.MaxValue)
    {
        SortedSet<DateTime> hours = [];
        if (state.Covers(records.Holding))
        {
            return hours;
        }
        foreach (PackedRecord record in records.NewSince(state).Select(records.Place).Concat(Moved(records, state)))
        {
            // The next hour follows on from it.
            DateTime hour = UtcTime.Floor(record.StartUtc, RollUp.HourS);
            hours.Add(hour);
            hours.Add(hour.AddHours(1));
            if (hours.Count > most)
            {
                return null;
            }
        }
        return hours;
    }

    /// <summary>
    /// Each record that a new correction changes, as it was and as it is. A run that was cut short may have put even a
    /// new record where it lay before.
    /// </summary>
    private static IEnumerable<PackedRecord> Moved(FleetReader records, RollUpState state)
    {
        Corrections before = new(records.CorrectionEntries.Where(state.Holds).Select(entry => entry.Bytes));
        foreach (FleetEntry entry in records.UnsettledSince(state).SelectMany(records.All))
        {
            PackedRecord was = before.Apply(FleetReader.Pack(entry));
            PackedRecord placed = records.Place(entry);
            if (was.Correction != placed.Correction)
            {
                yield return was;
                yield return placed;
            }
        }
    }
}
