using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.History;

/// <summary>Finds the hours whose roll-ups lack some of what a node's records now say.</summary>
internal static class ChangedHours
{
    /// <summary>New entries are nearly always the latest, so the search goes further back only when it must.</summary>
    private static readonly TimeSpan[] Reaches = [TimeSpan.Zero, TimeSpan.FromDays(2), TimeSpan.FromDays(60)];

    /// <param name="most">It gives up beyond this many, and then gives null.</param>
    public static SortedSet<DateTime>? Find(FleetReader records, RollUpState state, int most = int.MaxValue)
    {
        SortedSet<DateTime> hours = [];
        if (state.Covers(records.Holding))
        {
            return hours;
        }
        List<SequenceRange> missing = [.. records.Holding.Ranges.Without(state.Entries)];
        bool IsNew(FleetEntry entry) => missing.Holds(entry.Stream, entry.Sequence);
        FleetEntry[] corrections = [.. records.AllCorrections()];
        Corrections now = new(corrections.Select(entry => entry.Bytes));
        Corrections before = new(corrections.Where(entry => !IsNew(entry)).Select(entry => entry.Bytes));
        bool hasNewCorrection = corrections.Any(IsNew);
        long unfound = missing.Sum(range => range.Count()) - corrections.Count(IsNew);

        void Mark(PackedRecord record)
        {
            // The next hour follows on from it.
            DateTime hour = UtcTime.Floor(record.StartUtc, RollUp.HourS);
            hours.Add(hour);
            hours.Add(hour.AddHours(1));
        }
        void Look(FleetEntry entry)
        {
            PackedRecord stamped = FleetReader.Pack(entry);
            bool mayMove = now.MayMove(entry.Shelf == Shelf.Doubtful);
            if (IsNew(entry))
            {
                unfound--;
                Mark(mayMove ? now.Apply(stamped) : stamped);
            }
            // A run that was cut short may have put even a new entry where it lay before.
            if (
                hasNewCorrection
                && mayMove
                && before.Apply(stamped) is var was
                && now.Apply(stamped) is var placed
                && was.Correction != placed.Correction
            )
            {
                Mark(was);
                Mark(placed);
            }
        }

        DateTime toUtc = DateTime.MaxValue;
        foreach (
            DateTime fromUtc in Reaches
                .Where(_ => state.LastUtc is not null)
                .Select(reach => state.LastUtc!.Value - reach)
                .Append(DateTime.MinValue)
        )
        {
            bool NeedsLook(Shelf shelf) => unfound > 0 || (hasNewCorrection && now.MayMove(shelf == Shelf.Doubtful));
            foreach (
                FleetEntry entry in ((Shelf[])[Shelf.Doubtful, Shelf.Trusted])
                    .Where(NeedsLook)
                    .SelectMany(shelf => records.Entries(shelf, fromUtc, toUtc))
            )
            {
                Look(entry);
                if (hours.Count > most)
                {
                    return null;
                }
            }
            toUtc = fromUtc;
        }
        return hours;
    }
}
