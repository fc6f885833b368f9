using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Hub.History;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.Serving;

/// <summary>Reads the band or frequency that a comparison asks for from one site's history.</summary>
/// <param name="unit">Records in any other are left out.</param>
internal sealed class SiteReading(NodeHistory history, SiteChoice choice, Question question, string? unit)
{
    private Timeline? _timeline;

    public bool HasOtherUnit { get; private set; }

    private Period Period => new(choice.FromUtc, choice.ToUtc);

    private bool UsesRollUps => question.ThresholdDb is null && !IsQuickerFromRecords && history.CanGive(Period);

    /// <summary>One channel's cut hours need their records anyway.</summary>
    private bool IsQuickerFromRecords =>
        choice.FrequencyHz is not null
        && Period.DurationS <= 2 * RollUp.HourS
        && UtcTime.Floor(choice.FromUtc, RollUp.HourS) != choice.FromUtc
        && !history.ReachesExpired(Period);

    private Timeline Timeline => _timeline ??= Narrowed();

    public SiteSum Total()
    {
        if (!UsesRollUps)
        {
            return TotalOfRecords();
        }
        SiteSum sum = SumOf(history.Pieces(Period, RollUp.DayS, PartsFor(choice.FrequencyHz)), choice.FrequencyHz);
        // A band of one channel has a busy hour.
        return sum.Frequencies.Runs is [(var hz, _, 1)]
            ? SumOf(history.Pieces(Period, RollUp.DayS, PartsFor(hz)), hz)
            : sum;
    }

    /// <summary>The finest step that the site can give. Null where it has nothing in the period.</summary>
    public int? FinestStepS()
    {
        if (!UsesRollUps)
        {
            return Timeline.IsEmpty ? null : Timeline.StepS;
        }
        bool IsAskedFor(BandFigures band) =>
            (choice.Band ?? band.Name) == band.Name && (unit ?? band.LevelUnit) == band.LevelUnit;
        int[] stepsS =
        [
            .. history
                .Pieces(Period, RollUp.DayS, default)
                .Where(piece => piece.Bands.Exists(IsAskedFor))
                .Select(piece => piece.StepS),
        ];
        return stepsS.Length == 0 ? null
            : history.ReachesExpired(Period) ? RollUp.HourS
            : stepsS.Aggregate(Timeline.LeastCommonMultiple);
    }

    public Dictionary<DateTime, SiteSum> OverTime(int stepS)
    {
        if (UsesRollUps && stepS % RollUp.HourS == 0)
        {
            return history
                .Pieces(Period, stepS, PartsFor(choice.FrequencyHz))
                .Aggregate(new Dictionary<DateTime, SiteSum>(), (sums, piece) =>
                {
                    DateTime startUtc = UtcTime.Floor(piece.StartUtc, stepS);
                    sums.TryAdd(startUtc, new());
                    Add(sums[startUtc], piece, choice.FrequencyHz);
                    return sums;
                });
        }
        return Timeline.Slices(stepS).ToDictionary(slice => slice.StartUtc, SumOf);
    }

    private static Parts PartsFor(double? hz) => new(Channels: hz is not null, FrequencyHz: hz);

    private SiteSum SumOf(IEnumerable<RollUp> pieces, double? hz)
    {
        SiteSum sum = new();
        foreach (RollUp piece in pieces)
        {
            Add(sum, piece, hz);
        }
        return sum;
    }

    private void Add(SiteSum sum, RollUp piece, double? hz)
    {
        bool isAlone = piece.IsAloneFrom(choice.FromUtc);
        if (hz is null)
        {
            foreach (
                BandFigures band in piece.Bands.Where(band => band.Name == choice.Band && IsInUnit(band.LevelUnit))
            )
            {
                sum.Add(band, isAlone);
                sum.Add(piece.Where);
            }
            return;
        }
        double ApartHz(ChannelInfo channel) => Math.Abs(channel.FrequencyHz - hz.Value);
        var nearestOfEachKind = piece
            .Channels.Where(each => ApartHz(each.Channel) <= each.Channel.BandwidthHz / 2)
            .GroupBy(each =>
                (each.Channel.Band.Name, each.Channel.LevelUnit, each.Channel.Calibration, each.Channel.BandwidthHz)
            )
            .Select(alike => alike.MinBy(each => ApartHz(each.Channel)));
        foreach (var (channel, figures) in nearestOfEachKind.Where(each => IsInUnit(each.Channel.LevelUnit)))
        {
            sum.Add(channel, figures.Total(isAlone), figures.Hour(isAlone));
            sum.Add(piece.Where);
        }
    }

    private bool IsInUnit(string levelUnit)
    {
        bool isOther = unit is not null && levelUnit != unit;
        HasOtherUnit |= isOther;
        return !isOther;
    }

    private SiteSum TotalOfRecords()
    {
        SiteSum sum = new();
        foreach (
            ChannelSummary each in Timeline.IsEmpty
                ? []
                : new Summary(Timeline, question.Zone, slice => sum.Add(Whereabouts.Of(slice))).Channels
        )
        {
            sum.Add(each.Channel, each.Total, new(each.BusyHour, Rank: 1));
        }
        return sum;
    }

    private SiteSum SumOf(Slice slice)
    {
        SiteSum sum = new();
        foreach (
            ChannelInfo channel in Timeline.Channels.ByFrequency.Where(channel => slice.Cells[channel.Index].Listed)
        )
        {
            sum.Add(channel, slice.Cells[channel.Index], default);
        }
        return sum;
    }

    /// <summary>At another threshold, the hours' own records stand in for those that have expired.</summary>
    private Timeline Narrowed()
    {
        IEnumerable<PackedRecord> stored =
            history.ReachesExpired(Period) && history.CanGive(Period)
                ? history
                    .Pieces(Period, RollUp.HourS, new(Records: true, Channels: true))
                    .SelectMany(hour => hour.Records)
                : history.Records(choice.FromUtc, choice.ToUtc);
        IntervalRecord? Wanted(PackedRecord packed)
        {
            if (
                packed.TryUnpack() is not { } record
                || PartAskedFor(record) is not { } wanted
                || !IsInUnit(wanted.Source.LevelUnit)
            )
            {
                return null;
            }
            return wanted;
        }
        // A timeline reads its records more than once. One channel's are small enough to keep.
        IEnumerable<PackedRecord> records = choice.Band is null
            ? stored.Select(Wanted).OfType<IntervalRecord>().Select(PackedRecord.Of).ToList()
            : stored.Where(packed => Wanted(packed) is not null);
        return new(records, question.ThresholdDb);
    }

    private IntervalRecord? PartAskedFor(IntervalRecord record)
    {
        if (choice.FrequencyHz is { } hz)
        {
            return ChannelOf(record, hz);
        }
        return record.Band.Name == choice.Band ? record : null;
    }

    /// <summary>The record with only the nearest channel that holds the frequency.</summary>
    private static IntervalRecord? ChannelOf(IntervalRecord record, double hz)
    {
        IEnumerable<HopRecord> candidates = HourRoller
            .ChannelsAt(record, hz)
            .Hops.SelectMany(hop => hop.Channels, (hop, channel) => hop with { Channels = [channel] });
        HopRecord? nearest = candidates.MinBy(hop => Math.Abs(hop.Channels[0].FrequencyHz - hz));
        return nearest is null ? null : record with { Hops = [nearest] };
    }
}
