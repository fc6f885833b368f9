using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.History;

/// <summary>Makes one node's hours anew from its records.</summary>
internal sealed class HourRoller(IRollUpStore rollUps, string node, FleetReader records, RollUpState state)
{
    /// <param name="hours">In rising order, and within a day or so.</param>
    /// <returns>Null for an hour with no record.</returns>
    public IEnumerable<(DateTime StartUtc, RollUp? Hour)> Make(IReadOnlyList<DateTime> hours)
    {
        using IEnumerator<IntervalRecord> reading = Read(hours[0].AddHours(-1), hours[^1].AddHours(1)).GetEnumerator();
        bool hasMore = reading.MoveNext();
        List<IntervalRecord> window = [];
        foreach (DateTime hour in hours)
        {
            window.RemoveAll(record => record.StartUtc < hour.AddHours(-1));
            for (; hasMore && reading.Current.StartUtc < hour.AddHours(1); hasMore = reading.MoveNext())
            {
                if (reading.Current.StartUtc >= hour.AddHours(-1))
                {
                    window.Add(reading.Current);
                }
            }
            List<IntervalRecord> before = window.FindAll(record => record.StartUtc < hour);
            List<IntervalRecord> within = window.FindAll(record => record.StartUtc >= hour);
            yield return (hour, Make(hour, before, within));
        }
    }

    /// <summary>
    /// Only the records of an hour that lie in a period, as they follow on from the period's earlier ones.
    /// </summary>
    /// <param name="frequencyHz">If given, only the channels that hold it are added up, which is much quicker.</param>
    public RollUp? MakePart(DateTime hour, Period period, double? frequencyHz)
    {
        List<IntervalRecord> found =
        [
            .. Read(
                    UtcTimes.Later(period.StartUtc, hour.AddHours(-1)),
                    UtcTimes.Earlier(period.EndUtc, hour.AddHours(1))
                )
                .Select(record => frequencyHz is { } hz ? ChannelsAt(record, hz) : record)
                .Where(record => record.Hops is not []),
        ];
        return Of(
            hour,
            found.FindAll(record => record.StartUtc < hour),
            found.FindAll(record => record.StartUtc >= hour)
        );
    }

    /// <summary>The record with only the channels that hold the frequency, and their hops.</summary>
    public static IntervalRecord ChannelsAt(IntervalRecord record, double hz)
    {
        HopRecord Narrowed(HopRecord hop) =>
            hop with
            {
                Channels = [.. hop.Channels.Where(each => Math.Abs(each.FrequencyHz - hz) <= hop.BandwidthHz / 2)],
            };
        return record with { Hops = [.. record.Hops.Select(Narrowed).Where(hop => hop.Channels is not [])] };
    }

    private static bool HasExactly(RollUp kept, List<IntervalRecord> within) =>
        kept.Entries.Sum(range => range.Count()) == within.Count
        && within.TrueForAll(record => kept.Entries.Holds(record.Id.Stream, record.Id.Sequence));

    private static List<IntervalRecord> NotIn(RollUp? kept, List<IntervalRecord> records) =>
        records.FindAll(record => kept?.Entries.Holds(record.Id.Stream, record.Id.Sequence) != true);

    private static RollUp? Of(DateTime hour, List<IntervalRecord> before, List<IntervalRecord> within) =>
        within.Count == 0 ? null : RollUpMaker.Of(hour, before, within);

    private IEnumerable<IntervalRecord> Read(DateTime fromUtc, DateTime toUtc) =>
        records.Records(fromUtc, toUtc).Select(packed => packed.TryUnpack()).OfType<IntervalRecord>();

    /// <summary>Once some of an hour's records have expired, late ones can only be added to it.</summary>
    private RollUp? Make(DateTime hour, List<IntervalRecord> before, List<IntervalRecord> within)
    {
        if (!(hour <= state.RecordsFromUtc))
        {
            return Of(hour, before, within);
        }
        DateTime hourBefore = hour.AddHours(-1);
        RollUp? kept = Kept(hour, Parts.All);
        RollUp? keptBefore = Kept(hourBefore, new(Records: true));
        bool lacksOwn = kept is not null && !HasAllOf(kept, within);
        bool lacksEarlier = keptBefore is not null && !HasAllOf(keptBefore, before);
        // Made anew, its busy hour would lack what came just before it, which may have expired.
        bool staysKept = lacksOwn || (kept is not null && HasExactly(kept, within));
        RollUp?[] made = staysKept ? [kept, Of(hour, before, NotIn(kept, within))] : [Of(hour, before, within)];
        RollUp[] parts = [.. made.OfType<RollUp>()];
        if (parts is [] || !(staysKept || lacksEarlier))
        {
            return parts.FirstOrDefault();
        }
        List<PackedRecord> earlier = lacksEarlier
            ? [.. keptBefore!.Records, .. HourRecords.Of(hourBefore, NotIn(keptBefore, before))]
            : HourRecords.Of(hourBefore, before);
        return Seams.Join(parts, earlier);
    }

    private RollUp? Kept(DateTime hour, Parts parts) =>
        rollUps
            .Read([node], RollUp.HourS, new(hour, hour.AddHours(1)), parts)[node]
            .Select(RollUpCodec.Unpack)
            .FirstOrDefault();

    /// <summary>Those that a correction has moved out of the hour are still there too.</summary>
    private bool HasAllOf(RollUp kept, List<IntervalRecord> within)
    {
        IEnumerable<SequenceRange> stamped = ((EntryKind[])[EntryKind.Trusted, EntryKind.Doubtful])
            .SelectMany(each => records.Entries(each, kept.StartUtc, kept.StartUtc.AddHours(1)))
            .Select(entry => entry.Range);
        var placed = within.Select(record => new SequenceRange(
            record.Id.Stream,
            record.Id.Sequence,
            record.Id.Sequence
        ));
        return !kept.Entries.Without(stamped.Concat(placed).Concat(state.Reprieved())).Any();
    }
}
