using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.Core.Analysis.RollUps;

/// <summary>
/// Two figures depend on what came just before: whether a transmission began at the first look, and the busy hour. So
/// each is kept twice: as it follows on from the past, and as it stands alone at the start of a period.
/// </summary>
internal readonly record struct Figures(
    Tally Following,
    Tally Alone,
    HourCandidate HourFollowing = default,
    HourCandidate HourAlone = default
)
{
    public Tally Total(bool isAlone) => isAlone ? Alone : Following;

    public HourCandidate Hour(bool isAlone) => isAlone ? HourAlone : HourFollowing;

    /// <param name="isAtStart">The part begins where the sum does.</param>
    public Figures Plus(in Figures part, bool isAtStart)
    {
        Tally following = Following;
        Tally alone = Alone;
        following.Add(part.Following);
        alone.Add(part.Total(isAtStart));
        return new(following, alone, HourFollowing.Or(part.HourFollowing), HourAlone.Or(part.Hour(isAtStart)));
    }
}

/// <summary>All the channels of a band together.</summary>
/// <param name="BandwidthHz">NaN where they differ.</param>
internal sealed record BandFigures(
    string Name,
    string LevelUnit,
    FrequencySet Frequencies,
    double BandwidthHz,
    Figures Figures
)
{
    public bool HasSameChannels(BandFigures other) =>
        Frequencies.IsSame(other.Frequencies) && BandwidthHz.Equals(other.BandwidthHz);

    public BandFigures Plus(BandFigures part, bool isAtStart) =>
        new(
            Name,
            LevelUnit,
            Frequencies.With(part.Frequencies),
            BandwidthHz == part.BandwidthHz ? BandwidthHz : double.NaN,
            Figures.Plus(part.Figures, isAtStart)
        );
}

/// <summary>
/// What one node's records add up to over an interval, an hour or a UTC day. A reader loads only the parts it needs.
/// </summary>
/// <param name="StepS">The finest step that its records' intervals divide.</param>
/// <param name="Starts">When its first record starts, and its last.</param>
internal sealed record RollUp(
    DateTime StartUtc,
    int SpanS,
    int StepS,
    Period Starts,
    Whereabouts Where,
    List<BandFigures> Bands
)
{
    public const int HourS = 3600;
    public const int DayS = 86_400;

    public List<(ChannelInfo Channel, Figures Figures)> Channels { get; init; } = [];

    /// <summary>
    /// The bands at each interval. It is empty where intervals are short, a band's channels changed, or the node moved.
    /// </summary>
    public List<RollUp> Steps { get; init; } = [];

    /// <summary>Of an hour: its records joined, for levels, emitters and circumstances.</summary>
    public List<PackedRecord> Records { get; init; } = [];

    /// <summary>Of an hour: the entries that are in it.</summary>
    public List<SequenceRange> Entries { get; init; } = [];

    /// <param name="parts">In rising order. There is at least one.</param>
    public static RollUp Sum(DateTime startUtc, int spanS, IReadOnlyList<RollUp> parts)
    {
        OrderedDictionary<(string, string), BandFigures> bands = [];
        ChannelTable channels = new();
        PerChannel<Figures> sums = new();
        var where = Whereabouts.Over(parts.OrderBy(part => part.Starts.EndUtc).Select(part => part.Where));
        bool keepsSteps =
            !where.HasMoved
            && parts.All(part => part.Steps.Count > 0)
            && parts.DistinctBy(part => part.StartUtc).Count() == parts.Count;
        foreach (RollUp part in parts)
        {
            bool isAtStart = part.StartUtc == startUtc;
            foreach (BandFigures band in part.Bands)
            {
                BandFigures sum = bands.GetValueOrDefault((band.Name, band.LevelUnit))
                    ?? band with
                    {
                        Figures = default,
                    };
                keepsSteps &= sum.HasSameChannels(band);
                bands[(band.Name, band.LevelUnit)] = sum.Plus(band, isAtStart);
            }
            foreach (var (channel, figures) in part.Channels)
            {
                ref Figures sum = ref sums[channels.IndexOf(channel)];
                sum = sum.Plus(figures, isAtStart);
            }
        }
        int stepS = parts.Select(part => part.StepS).Aggregate(Timeline.LeastCommonMultiple);
        Period starts = new(parts.Min(part => part.Starts.StartUtc), parts.Max(part => part.Starts.EndUtc));
        return new(startUtc, spanS, stepS, starts, where, [.. bands.Values])
        {
            Channels = [.. channels.ByFrequency.Select(channel => (channel, sums[channel.Index]))],
            Steps = keepsSteps ? [.. parts.SelectMany(part => part.Steps)] : [],
            Records = spanS == HourS ? [.. parts.SelectMany(part => part.Records)] : [],
            Entries = spanS == HourS ? parts.SelectMany(part => part.Entries).Joined() : [],
        };
    }

    /// <summary>Whether a period that begins then leaves out the interval before this.</summary>
    public bool IsAloneFrom(DateTime? fromUtc) => fromUtc > StartUtc.AddSeconds(-StepS);

    /// <summary>A period selects the intervals that start in it.</summary>
    public bool LiesIn(Period period) => Starts.StartUtc >= period.StartUtc && Starts.EndUtc < period.EndUtc;

    public bool LiesOutside(Period period) => Starts.EndUtc < period.StartUtc || Starts.StartUtc >= period.EndUtc;

    /// <summary>Neither of its busy hours holds for a period that begins within the hour before it.</summary>
    public bool TellsBusyHourFrom(DateTime fromUtc) => IsAloneFrom(fromUtc) || fromUtc <= StartUtc.AddSeconds(-HourS);

    public void AddTo(Slice slice, ChannelTable channels, DateTime? fromUtc)
    {
        bool isAlone = IsAloneFrom(fromUtc);
        foreach (var (channel, figures) in Channels)
        {
            slice.Cells[channels.IndexOf(channel)].Add(figures.Total(isAlone));
        }
    }
}
