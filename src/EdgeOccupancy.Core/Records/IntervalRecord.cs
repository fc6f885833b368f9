using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records.Figures;
using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.Core.Records;

/// <summary>Never used twice: every start of a node begins a new random stream.</summary>
internal readonly record struct EntryId(string Node, string Stream, long Sequence);

/// <summary>What is stored and sent. The store gives it its identity.</summary>
internal abstract record Entry
{
    public EntryId Id { get; init; } = new("", "", 0);
}

/// <summary>
/// The true time of a boot's monotonic zero, learned after records of that boot were stamped by a doubtful clock.
/// </summary>
/// <param name="MadeAtS">On the monotonic clock. Of a boot's corrections the latest holds.</param>
/// <param name="Trusted">
/// False when a doubtful clock was merely set: records then move with it, and stay doubtful.
/// </param>
/// <param name="Overrules">It also moves records whose clock was trusted, wrongly.</param>
internal sealed record ClockCorrection(
    string BootId,
    DateTime MonotonicZeroUtc,
    double MadeAtS,
    bool Trusted,
    bool Overrules = false
) : Entry
{
    public bool AppliesTo(IntervalRecord record)
    {
        if (record.Clock.BootId != BootId)
        {
            return false;
        }
        if (record.Clock.Source == ClockSource.Unsynchronised)
        {
            return true;
        }
        double errorS = (record.StartUtc - MonotonicZeroUtc).TotalSeconds - record.Clock.MonotonicStartS;
        return Overrules && Math.Abs(errorS) > 1800;
    }
}

/// <summary>One band over one interval.</summary>
internal sealed record IntervalRecord(
    BandInfo Band,
    DateTime StartUtc,
    int DurationS,
    Source Source,
    Site Site,
    ClockStamp Clock,
    IReadOnlyList<HopRecord> Hops
) : Entry
{
    /// <summary>The node's, by which a reader tells a planned pause from an outage. Null is all the time.</summary>
    public Schedule? Schedule { get; init; }

    /// <summary>Null where none were looked for, as in the records of version 0.1.</summary>
    public EmitterRecord[]? Emitters { get; init; }

    /// <summary>Null where the band keeps none.</summary>
    public TransmissionLog? Transmissions { get; init; }

    /// <summary>The flags that follow from where the record came from, rather than from one hop.</summary>
    public Quality Flags =>
        (Source.Kind == SourceKind.AveragedLog ? Quality.Averaged : 0)
        | (Source.Kind == SourceKind.Simulator ? Quality.Simulated : 0)
        | (Clock.Source is ClockSource.Unsynchronised or ClockSource.FileTime ? Quality.ClockDoubtful : 0)
        | (Clock.Source == ClockSource.Corrected ? Quality.ClockCorrected : 0);

    /// <summary>Those of the record and of all its hops.</summary>
    public Quality AllFlags => Hops.Aggregate(Flags, (flags, hop) => flags | hop.Flags);

    public DateTime LastVisitUtc => StartUtc.AddSeconds(Hops.Max(hop => hop.LastVisitS));

    /// <summary>Places a record of a doubtful clock in the interval that holds its true midpoint.</summary>
    public IntervalRecord CorrectedBy(ClockCorrection correction)
    {
        DateTime middleUtc = correction.MonotonicZeroUtc.AddSeconds(Clock.MonotonicStartS + (DurationS / 2.0));
        ClockStamp clock = correction.Trusted ? Clock with { Source = ClockSource.Corrected } : Clock;
        return this with { StartUtc = Text.UtcTime.Floor(middleUtc, DurationS), Clock = clock };
    }
}

/// <summary>The channels of one width that one tuning saw. Levels that were never known are NaN.</summary>
internal sealed record HopRecord
{
    public long CenterHz { get; init; }

    public double BandwidthHz { get; init; }

    /// <summary>Observations of the hop. A channel has fewer where its level was unreadable.</summary>
    public int Visits { get; init; }

    public int OverloadedVisits { get; init; }

    /// <summary>The mean noise floor, in one channel's bandwidth.</summary>
    public double NoiseDb { get; init; } = double.NaN;

    /// <summary>The fixed threshold, or the mean of one that followed the noise.</summary>
    public double ThresholdDb { get; init; } = double.NaN;

    /// <summary>NaN when the threshold was fixed.</summary>
    public double MarginDb { get; init; } = double.NaN;

    public double RevisitMeanS { get; init; } = double.NaN;

    public double RevisitDeviationS { get; init; } = double.NaN;

    public double RevisitLongestS { get; init; } = double.NaN;

    /// <summary>How long the hop was being revisited normally.</summary>
    public double CoveredS { get; init; }

    /// <summary>The sum of the observations' integration times.</summary>
    public double DwellS { get; init; }

    /// <summary>When the first observation began, counted from the interval's start.</summary>
    public double FirstVisitS { get; init; }

    public double LastVisitS { get; init; }

    public Quality Flags { get; init; }

    /// <summary>Its looks were fine enough for <see cref="ChannelRecord.Spill"/> to be counted.</summary>
    public bool TellsSpill { get; init; }

    public ChannelRecord[] Channels { get; init; } = [];

    /// <summary>
    /// The share of the time in which a channel was some emission's own. NaN where that cannot be told.
    /// </summary>
    public double OwnPct(in ChannelRecord channel) => TellsSpill ? channel.UsePct : double.NaN;

    /// <summary>How many of the hop's visits each observation of a channel stands for.</summary>
    public double VisitsPerObservation(in ChannelRecord channel) =>
        channel.Flags.HasFlag(Quality.LooksLeftOut) ? (double)Visits / Math.Max(1, channel.Looks) : 1;
}

/// <param name="Rises">Changes from idle to busy within the record, at the threshold in force.</param>
/// <param name="Singles">
/// Runs, busy or idle, that lasted one observation. They tell pulses from long transmissions.
/// </param>
internal readonly record struct ChannelRecord(
    long FrequencyHz,
    string Name,
    int Busy,
    int Rises,
    int Singles,
    bool FirstBusy,
    bool LastBusy,
    float LevelMaxDb,
    Quality Flags,
    LevelHistogram Levels
)
{
    /// <summary>The busy observations that held only a neighbour's skirts.</summary>
    public int Spill { get; init; }

    public FigureSums Sums { get; init; }

    /// <summary>The looks in which a user could not have been told. They are no observations.</summary>
    public int Masked => (int)(Sums.Of(ChannelFigures.Masked) ?? 0);

    /// <summary>The busy observations that are not known to be spill.</summary>
    public int Own => Busy - Spill;

    public int Observations => Levels.CountAbove(LevelHistogram.LowestClassDb - 1);

    /// <summary>Whatever their outcome: busy, idle or masked.</summary>
    public int Looks => Observations + Masked;

    /// <summary>The least that it can have been, as in <see cref="Analysis.Occupancy.Percent"/>.</summary>
    public double OccupancyPct => PctOfLooks(Busy);

    /// <summary>The same without what is known to be spill.</summary>
    public double UsePct => PctOfLooks(Own);

    private double PctOfLooks(int count) => Observations > 0 ? 100.0 * count / Looks : double.NaN;
}

/// <summary>
/// Observations per 1 dB class. Class k holds (k - 1, k], so the count strictly above any whole dB is exact.
/// </summary>
internal readonly record struct LevelHistogram(int FirstClassDb, ReadOnlyMemory<int> Counts)
{
    /// <summary>Levels beyond these two classes count in them.</summary>
    public const int LowestClassDb = -200;
    public const int HighestClassDb = 183;

    public const int ClassCount = HighestClassDb - LowestClassDb + 1;

    public int LastClassDb => FirstClassDb + Counts.Length - 1;

    public int CountAbove(int thresholdDb)
    {
        int sum = 0;
        int firstAbove = Math.Clamp(thresholdDb + 1 - FirstClassDb, 0, Counts.Length);
        foreach (int count in Counts.Span[firstAbove..])
        {
            sum += count;
        }
        return sum;
    }
}
