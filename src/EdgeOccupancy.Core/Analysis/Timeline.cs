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

/// <summary>A stretch of measuring, from the start of its first record to the end of its last.</summary>
internal sealed record Campaign(DateTime StartUtc, DateTime EndUtc);

/// <summary>The one merge: streams records, in order of time, into slices. Memory does not grow with the period.</summary>
internal sealed class Timeline
{
    private static readonly TimeSpan BetweenCampaigns = TimeSpan.FromHours(24);
    private readonly IEnumerable<PackedRecord> _records;

    /// <param name="records">In rising order of start. They are gone through more than once.</param>
    /// <param name="thresholdDb">Replaces the thresholds that were in force.</param>
    /// <param name="splitsUtc">Times at which a new campaign begins even without a pause.</param>
    public Timeline(IEnumerable<PackedRecord> records, int? thresholdDb = null, IReadOnlyList<DateTime>? splitsUtc = null)
    {
        _records = records;
        ThresholdDb = thresholdDb;
        DateTime previous = default, sampled = default;
        foreach (PackedRecord record in records)
        {
            DateTime start = record.StartUtc, end = start.AddSeconds(record.DurationS);
            if (IsEmpty || start - EndUtc >= BetweenCampaigns || splitsUtc?.Any(split => split > previous && split <= start) == true)
            {
                Campaigns.Add(new(start, end));
            }
            Campaigns[^1] = Campaigns[^1] with { EndUtc = end > EndUtc ? end : EndUtc };
            // A look at each day's first interval tells early, and cheaply, about how many channels there are.
            sampled = start.Date > previous.Date ? start : sampled;
            if (start == sampled && record.Unpack() is var first)
            {
                first.Hops.ToList().ForEach(hop => Channels.IndexesOf(first, hop));
            }
            previous = start;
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

    /// <summary>A day or more with no record separates two.</summary>
    public List<Campaign> Campaigns { get; } = [];

    /// <summary>The start of the first record.</summary>
    public DateTime StartUtc => Campaigns.FirstOrDefault()?.StartUtc ?? default;

    /// <summary>The end of the last record.</summary>
    public DateTime EndUtc => Campaigns.LastOrDefault()?.EndUtc ?? default;

    /// <summary>Told the share of the period that each pass has reached.</summary>
    public Action<double>? Progress { get; set; }

    public Campaign CampaignAt(DateTime utc) => Campaigns.FindLast(campaign => campaign.StartUtc <= utc) ?? Campaigns[0];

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
            Progress?.Invoke((start - StartUtc) / (EndUtc - StartUtc));
            Merge(packed.Unpack(), slice, lastSeen);
        }
        if (slice.Hops.Count > 0)
        {
            yield return slice;
        }
    }

    /// <summary>The slices of <paramref name="resolutionS"/> that hold any record.</summary>
    /// <param name="watchPart">Sees each slice of <see cref="StepS"/> as it is added.</param>
    public IEnumerable<Slice> Slices(int resolutionS, Action<Slice>? watchPart = null)
    {
        RequireMultiple(resolutionS);
        return Coarser(resolutionS, watchPart);
    }

    public void RequireMultiple(int resolutionS)
    {
        if (!IsEmpty && resolutionS % StepS != 0)
        {
            throw new InputException($"A resolution of {Quantity.Duration(resolutionS)} cannot be made from intervals of {Quantity.Duration(StepS)}. Choose a multiple of that.");
        }
    }

    private IEnumerable<Slice> Coarser(int resolutionS, Action<Slice>? watchPart)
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
            watchPart?.Invoke(slice);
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
                ref Tally cell = ref slice.Cells[indexes[k]];
                bool second = cell.Observations > 0 && tally.Observations > 0;
                cell.Add(tally);
                // A record that was placed by its midpoint may reach into its neighbour's time.
                if (second && cell.Occupancy.CoveredS > (cell.Flags.HasFlag(Quality.ClockCorrected) ? 2 : 1.05) * (StepS + Occupancy.SpacingS(hop)))
                {
                    cell.CapAt(StepS);
                }
                last = tally.Observations > 0 ? (lastVisit, hop.Channels[k].LastBusy) : last;
            }
        }
    }
}
