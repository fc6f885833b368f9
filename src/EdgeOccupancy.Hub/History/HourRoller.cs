using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.History;

/// <summary>Makes one node's hours anew from its records.</summary>
internal sealed class HourRoller(IRollUpShelf shelf, string node, FleetReader records, RollUpState state)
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

    private static RollUp? Of(DateTime hour, List<IntervalRecord> before, List<IntervalRecord> within) =>
        within.Count == 0 ? null : RollUpMaker.Of(hour, before, within);

    private IEnumerable<IntervalRecord> Read(DateTime fromUtc, DateTime toUtc) =>
        records.Records(fromUtc, toUtc).Select(packed => packed.TryUnpack()).OfType<IntervalRecord>();

    /// <summary>Once some of an hour's records have expired, late ones can only be added to it.</summary>
    private RollUp? Make(DateTime hour, List<IntervalRecord> before, List<IntervalRecord> within)
    {
        Period span = new(hour, hour.AddHours(1));
        RollUp? kept =
            hour <= state.RecordsFromUtc
                ? shelf.Read([node], RollUp.HourS, span, Parts.All)[node].Select(RollUpCodec.Unpack).FirstOrDefault()
                : null;
        if (kept is not null && HasExactly(kept, within))
        {
            // Made anew, it would lack what came just before it, which may have expired.
            return kept;
        }
        if (kept is null || HasAllOf(kept, span, within))
        {
            return Of(hour, before, within);
        }
        RollUp? late = Of(
            hour,
            before,
            within.FindAll(record => !kept.Entries.Holds(record.Id.Stream, record.Id.Sequence))
        );
        return late is null ? kept : RollUp.Sum(hour, RollUp.HourS, [kept, late]);
    }

    /// <summary>Those that a correction has moved out of the hour are still there too.</summary>
    private bool HasAllOf(RollUp kept, Period span, List<IntervalRecord> within)
    {
        IEnumerable<(string Stream, long Sequence)> stamped = ((Shelf[])[Shelf.Trusted, Shelf.Doubtful])
            .SelectMany(each => records.Entries(each, span.StartUtc, span.EndUtc))
            .Select(entry => (entry.Stream, entry.Sequence));
        var present = stamped.Concat(within.Select(record => (record.Id.Stream, record.Id.Sequence)));
        return !kept
            .Entries.Without(present.Select(each => new SequenceRange(each.Stream, each.Sequence, each.Sequence)))
            .Any();
    }
}
