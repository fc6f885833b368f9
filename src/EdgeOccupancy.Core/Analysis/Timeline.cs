using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.Core.Analysis;

/// <summary>A stretch of measuring, from the start of its first record to the end of its last.</summary>
internal sealed record Campaign(DateTime StartUtc, DateTime EndUtc);

/// <summary>
/// The one merge: streams records, in order of time, into slices. Memory does not grow with the period.
/// </summary>
internal sealed class Timeline
{
    private static readonly TimeSpan BetweenCampaigns = TimeSpan.FromHours(24);
    private readonly IEnumerable<PackedRecord> _records;
    private readonly IEnumerable<RollUp>? _hours;

    /// <param name="records">In rising order of start. They are gone through more than once.</param>
    /// <param name="thresholdDb">Replaces the thresholds that were in force.</param>
    /// <param name="splitsUtc">Times at which a new campaign begins even without a pause.</param>
    public Timeline(
        IEnumerable<PackedRecord> records,
        int? thresholdDb = null,
        IReadOnlyList<DateTime>? splitsUtc = null
    )
    {
        _records = records;
        ThresholdDb = thresholdDb;
        SplitsUtc = splitsUtc ?? [];
        DateTime previousUtc = default;
        foreach (List<PackedRecord> together in Grouped(records, record => record.StartUtc))
        {
            DateTime startUtc = together[0].StartUtc;
            if (startUtc.Date > previousUtc.Date || Channels.Count == 0)
            {
                // A look at each day's first interval tells early, and cheaply, about how many channels there are.
                NumberChannels(together);
            }
            foreach (PackedRecord record in together)
            {
                ExtendCampaigns(record, previousUtc);
                StepS = LeastCommonMultiple(Math.Max(StepS, 1), record.DurationS);
                previousUtc = startUtc;
            }
        }
    }

    /// <param name="hours">
    /// In rising order, with their records and channels. They are gone through more than once.
    /// </param>
    public Timeline(IEnumerable<RollUp> hours, Question question)
        : this(hours.SelectMany(hour => hour.Records), question.ThresholdDb, question.SplitsUtc)
    {
        _hours = hours;
        FromUtc = question.FromUtc;
        ToUtc = question.ToUtc;
    }

    public bool IsOfRollUps => _hours is not null;

    /// <summary>
    /// Not null where the period reaches back to records that have expired, and is read from records.
    /// </summary>
    public DateTime? ExpiredBeforeUtc { get; set; }

    public ChannelTable Channels { get; } = new();

    public int? ThresholdDb { get; }

    public IReadOnlyList<DateTime> SplitsUtc { get; }

    /// <summary>The start of the period that was asked for, if one was.</summary>
    public DateTime? FromUtc { get; init; }

    /// <summary>The end of the period that was asked for, if one was.</summary>
    public DateTime? ToUtc { get; init; }

    /// <summary>The finest step that every stored interval divides.</summary>
    public int StepS { get; }

    public bool IsEmpty => Channels.Count == 0;

    /// <summary>A day or more with no record separates two.</summary>
    public List<Campaign> Campaigns { get; } = [];

    /// <summary>The start of the first record.</summary>
    public DateTime StartUtc => Campaigns.FirstOrDefault()?.StartUtc ?? default;

    /// <summary>The end of the last record.</summary>
    public DateTime EndUtc => Campaigns.LastOrDefault()?.EndUtc ?? default;

    /// <summary>How many records the last pass left out, because they hold impossible values.</summary>
    public int UnreadableRecords { get; private set; }

    /// <summary>Told the share of the period that each pass has reached.</summary>
    public Action<double>? Progress { get; set; }

    public Campaign CampaignAt(DateTime utc) =>
        Campaigns.FindLast(campaign => campaign.StartUtc <= utc) ?? Campaigns[0];

    /// <summary>The slices of <see cref="StepS"/> that hold any record.</summary>
    public IEnumerable<Slice> Slices()
    {
        if (IsEmpty)
        {
            yield break;
        }
        Slice slice = new(StepS);
        SliceMerger merger = new(Channels, ThresholdDb);
        UnreadableRecords = 0;
        IEnumerable<(List<PackedRecord> Records, RollUp? Hour)> steps = _hours
            ?.Where(hour => hour.Records.Count > 0)
            .Select(hour => (hour.Records, (RollUp?)hour))
            ?? Grouped(_records, record => UtcTime.Floor(record.StartUtc, StepS)).Select(step => (step, (RollUp?)null));
        foreach (var (step, hour) in steps)
        {
            slice.StartUtc = UtcTime.Floor(step[0].StartUtc, StepS);
            Progress?.Invoke((slice.StartUtc - StartUtc) / (EndUtc - StartUtc));
            List<IntervalRecord> readable = Readable(step);
            UnreadableRecords += step.Count - readable.Count;
            if (readable.Count > 0)
            {
                merger.Fill(slice, readable);
                if (hour is not null && ThresholdDb is null)
                {
                    TakeTallies(slice, hour);
                }
                yield return slice;
            }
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
            throw new InputException(
                $"A resolution of {Quantity.Duration(resolutionS)} cannot be made from intervals of "
                    + $"{Quantity.Duration(StepS)}. Choose a multiple of that."
            );
        }
    }

    public static int LeastCommonMultiple(int a, int b)
    {
        int multiple = a;
        while (multiple % b != 0)
        {
            multiple += a;
        }
        return multiple;
    }

    private static List<IntervalRecord> Readable(List<PackedRecord> records) =>
        [.. records.Select(record => record.TryUnpack()).OfType<IntervalRecord>()];

    /// <summary>Runs of records with one key. The list is reused.</summary>
    private static IEnumerable<List<PackedRecord>> Grouped(
        IEnumerable<PackedRecord> records,
        Func<PackedRecord, DateTime> key
    )
    {
        List<PackedRecord> run = [];
        foreach (PackedRecord record in records)
        {
            if (run.Count > 0 && key(record) != key(run[0]))
            {
                yield return run;
                run.Clear();
            }
            run.Add(record);
        }
        if (run.Count > 0)
        {
            yield return run;
        }
    }

    /// <summary>An hour's records weigh all its looks alike. Its tallies are exact.</summary>
    private void TakeTallies(Slice slice, RollUp hour)
    {
        for (int channel = 0; channel < Channels.Count; channel++)
        {
            // The tallies of earlier releases do not state their rule, but the records do.
            Tally onlyRule = default;
            onlyRule.AddRuleOf(slice.Cells[channel]);
            slice.Cells[channel] = onlyRule;
        }
        hour.AddTo(slice, Channels, FromUtc);
    }

    private void NumberChannels(List<PackedRecord> records)
    {
        foreach (IntervalRecord record in SliceMerger.InOrder(Readable(records)))
        {
            foreach (HopRecord hop in record.Hops)
            {
                Channels.IndexesOf(record, hop);
            }
        }
    }

    private void ExtendCampaigns(PackedRecord record, DateTime previousUtc)
    {
        DateTime startUtc = record.StartUtc;
        DateTime endUtc = startUtc.AddSeconds(record.DurationS);
        bool isSplitOff = SplitsUtc.Any(split => split > previousUtc && split <= startUtc);
        if (Campaigns.Count == 0 || startUtc - EndUtc >= BetweenCampaigns || isSplitOff)
        {
            Campaigns.Add(new(startUtc, endUtc));
        }
        Campaigns[^1] = Campaigns[^1] with { EndUtc = UtcTimes.Later(endUtc, EndUtc) };
    }

    private IEnumerable<Slice> Coarser(int resolutionS, Action<Slice>? watchPart)
    {
        Slice sum = new(resolutionS);
        bool isOpen = false;
        foreach (Slice slice in Slices())
        {
            DateTime startUtc = UtcTime.Floor(slice.StartUtc, resolutionS);
            if (isOpen && startUtc != sum.StartUtc)
            {
                yield return sum;
                sum.Cells.Clear();
            }
            sum.StartUtc = startUtc;
            isOpen = true;
            watchPart?.Invoke(slice);
            for (int channel = 0; channel < Channels.Count; channel++)
            {
                sum.Cells[channel].Add(slice.Cells[channel]);
            }
        }
        if (isOpen)
        {
            yield return sum;
        }
    }
}
