using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Core.Analysis;

/// <summary>A hop's record, with the <see cref="ChannelInfo.Index"/> of each of its channels.</summary>
internal readonly record struct IndexedHop(IntervalRecord Record, HopRecord Hop, int[] Indexes);

/// <summary>All channels over one step of time. It is reused: read it before asking for the next.</summary>
internal sealed class Slice(int durationS)
{
    public DateTime StartUtc { get; set; }

    public int DurationS => durationS;

    public DateTime EndUtc => StartUtc.AddSeconds(durationS);

    public PerChannel<Tally> Cells { get; } = new();

    /// <summary>What the slice was merged from. Filled only at <see cref="Timeline.StepS"/>.</summary>
    public List<IndexedHop> Hops { get; } = [];
}

/// <summary>The one merge: streams records, in order of time, into slices. Memory does not grow with the period.</summary>
internal sealed class Timeline
{
    private readonly IEnumerable<PackedRecord> _records;

    /// <param name="records">In rising order of start. They are gone through more than once.</param>
    /// <param name="thresholdDb">Replaces the thresholds that were in force.</param>
    public Timeline(IEnumerable<PackedRecord> records, int? thresholdDb = null)
    {
        _records = records;
        ThresholdDb = thresholdDb;
        foreach (PackedRecord record in records)
        {
            StartUtc = IsEmpty ? record.StartUtc : StartUtc;
            EndUtc = record.StartUtc.AddSeconds(record.DurationS);
            int longerS = Math.Max(StepS, 1);
            for (StepS = longerS; StepS % record.DurationS != 0; StepS += longerS)
            {
            }
        }
    }

    public ChannelTable Channels { get; } = new();

    public int? ThresholdDb { get; }

    /// <summary>The finest step that every stored interval divides.</summary>
    public int StepS { get; }

    public bool IsEmpty => StepS == 0;

    /// <summary>The start of the first record.</summary>
    public DateTime StartUtc { get; }

    /// <summary>The end of the last record.</summary>
    public DateTime EndUtc { get; }

    /// <summary>The slices of <see cref="StepS"/> that hold any record.</summary>
    public IEnumerable<Slice> Slices()
    {
        Slice slice = new(StepS);
        PerChannel<(DateTime Time, bool Busy)> lastSeen = new();
        foreach (PackedRecord packed in _records)
        {
            DateTime start = UtcTime.Floor(packed.StartUtc, StepS);
            if (start != slice.StartUtc && slice.Hops.Count > 0)
            {
                yield return slice;
                slice.Cells.Clear();
                slice.Hops.Clear();
            }
            slice.StartUtc = start;
            Merge(packed.Unpack(), slice, lastSeen);
        }
        if (slice.Hops.Count > 0)
        {
            yield return slice;
        }
    }

    /// <summary>The slices of <paramref name="resolutionS"/> that hold any record.</summary>
    public IEnumerable<Slice> Slices(int resolutionS)
    {
        RequireMultiple(resolutionS);
        return resolutionS == StepS ? Slices() : Coarser(resolutionS);
    }

    public void RequireMultiple(int resolutionS)
    {
        if (!IsEmpty && resolutionS % StepS != 0)
        {
            throw new InputException($"A resolution of {Quantity.Duration(resolutionS)} cannot be made from intervals of {Quantity.Duration(StepS)}. Choose a multiple of that.");
        }
    }

    private IEnumerable<Slice> Coarser(int resolutionS)
    {
        Slice sum = new(resolutionS);
        foreach (Slice slice in Slices())
        {
            DateTime start = UtcTime.Floor(slice.StartUtc, resolutionS);
            if (start != sum.StartUtc && sum.StartUtc != default)
            {
                yield return sum;
                sum.Cells.Clear();
            }
            sum.StartUtc = start;
            for (int channel = 0; channel < Channels.Count; channel++)
            {
                sum.Cells[channel].Add(slice.Cells[channel]);
            }
        }
        if (!IsEmpty)
        {
            yield return sum;
        }
    }

    private void Merge(IntervalRecord record, Slice slice, PerChannel<(DateTime Time, bool Busy)> lastSeen)
    {
        Quality recordFlags = record.Flags;
        foreach (HopRecord hop in record.Hops)
        {
            int[] indexes = Channels.IndexesOf(record, hop);
            slice.Hops.Add(new(record, hop, indexes));
            double normalS = double.IsNaN(hop.RevisitMeanS) ? 0 : (3 * hop.RevisitMeanS) + 1;
            DateTime followsAfter = record.StartUtc.AddSeconds(hop.FirstVisitS - normalS), lastVisit = record.StartUtc.AddSeconds(hop.LastVisitS);
            for (int k = 0; k < indexes.Length; k++)
            {
                ref var last = ref lastSeen[indexes[k]];
                Tally tally = Tally.Of(hop, hop.Channels[k], recordFlags, ThresholdDb, last.Time >= followsAfter ? last.Busy : null);
                slice.Cells[indexes[k]].Add(tally);
                last = tally.Observations > 0 ? (lastVisit, hop.Channels[k].LastBusy) : last;
            }
        }
    }
}
