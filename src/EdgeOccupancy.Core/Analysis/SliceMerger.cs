using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Records.Encoding;

namespace EdgeOccupancy.Core.Analysis;

/// <summary>
/// Merges the records of one step of time into a slice. It sees them all at once, in an order that their content alone
/// decides, so no figure depends on the order in which they were stored.
/// </summary>
/// <param name="thresholdDb">Replaces the thresholds that were in force.</param>
internal sealed class SliceMerger(ChannelTable channels, int? thresholdDb)
{
    private static readonly Comparer<IntervalRecord> ByContent = Comparer<IntervalRecord>.Create(
        (a, b) => ContentOf(a).AsSpan().SequenceCompareTo(ContentOf(b))
    );

    private readonly PerChannel<(DateTime Time, bool Busy)> _lastSeen = new();
    private readonly PerChannel<int> _sources = new();

    public static IEnumerable<IntervalRecord> InOrder(IEnumerable<IntervalRecord> records) =>
        records
            .OrderBy(record => record.StartUtc.AddSeconds(record.Hops.Min(hop => hop.FirstVisitS)))
            .ThenBy(record => record.Hops[0].Channels[0].FrequencyHz)
            .ThenBy(record => record, ByContent);

    public void Fill(Slice slice, IEnumerable<IntervalRecord> records)
    {
        slice.Cells.Clear();
        slice.Hops.Clear();
        foreach (IntervalRecord record in InOrder(records))
        {
            slice.Hops.AddRange(
                record.Hops.Select(hop => new IndexedHop(record, hop, channels.IndexesOf(record, hop)))
            );
        }
        WeighOverlaps(slice);
        slice.Hops.ForEach(each => AddTo(slice, each));
    }

    private static byte[] ContentOf(IntervalRecord record) => EntryCodec.Encode(record with { Id = new("", "", 0) });

    private void WeighOverlaps(Slice slice)
    {
        _sources.Clear();
        bool hasRepeats = false;
        foreach (IndexedHop each in slice.Hops)
        {
            foreach (int channel in each.Indexes)
            {
                _sources[channel]++;
                hasRepeats |= _sources[channel] > 1;
            }
        }
        if (!hasRepeats)
        {
            return;
        }
        var repeated =
            from each in slice.Hops
            from place in Enumerable.Range(0, each.Indexes.Length)
            where _sources[each.Indexes[place]] > 1 && each.Hop.Channels[place].Observations > 0
            group (each, place) by each.Indexes[place];
        foreach (var sources in repeated)
        {
            Overlap.Weigh([.. sources], slice.DurationS);
        }
    }

    private void AddTo(Slice slice, IndexedHop each)
    {
        var (record, hop, indexes) = each;
        Quality recordFlags = record.Flags;
        double normalRevisitS = double.IsNaN(hop.RevisitMeanS) ? 0 : (3 * hop.RevisitMeanS) + 1;
        DateTime followsAfter = record.StartUtc.AddSeconds(hop.FirstVisitS - normalRevisitS);
        DateTime lastVisit = record.StartUtc.AddSeconds(hop.LastVisitS);
        for (int place = 0; place < indexes.Length; place++)
        {
            ref readonly ChannelRecord channel = ref hop.Channels[place];
            ref var last = ref _lastSeen[indexes[place]];
            bool? wasBusy = last.Time >= followsAfter ? last.Busy : null;
            Tally tally = Tally.Of(hop, channel, recordFlags, thresholdDb, wasBusy);
            if (each.WeightOf(place) < 1)
            {
                tally.ShareWithOthers(each.WeightOf(place));
            }
            slice.Cells[indexes[place]].Add(tally);
            if (tally.Observations > 0)
            {
                last = (lastVisit, channel.LastBusy);
            }
        }
    }
}
