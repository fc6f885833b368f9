using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.History;

/// <summary>
/// One node's past, from roll-ups where they give the same figures and from records where they do not. Roll-ups that
/// are behind are made up for on the spot, so no answer depends on how far the hub has got with them.
/// </summary>
/// <param name="read">Gives the node's stored roll-ups of a span and a period.</param>
internal sealed class NodeHistory(
    IFleetStore store,
    string node,
    Holding holding,
    RollUpState state,
    Func<int, Period, Parts, IEnumerable<PackedRollUp>> read
) : IRolledUpSource
{
    /// <summary>With more hours behind than this, reading the records themselves is no slower.</summary>
    private const int MostChangedHours = 200;

    private static readonly TimeSpan LongReport = TimeSpan.FromDays(92);

    /// <summary>No record lies outside it.</summary>
    private static readonly Period Ever = new(
        new(1900, 1, 1, 0, 0, 0, DateTimeKind.Utc),
        new(2400, 1, 1, 0, 0, 0, DateTimeKind.Utc)
    );

    private readonly FleetReader _records = new(store, node, holding, state);
    private SortedSet<DateTime>? _changed;
    private bool _isFarBehind;

    public static NodeHistory Open(IFleetStore store, string node)
    {
        Holding holding = FleetReader.Open(store, node).Holding;
        return new(store, node, holding, store.RollUps.StateOf(node), (spanS, period, parts) =>
            store.RollUps.Read([node], spanS, period, parts)[node]
        );
    }

    public static Period PeriodOf(Question question) =>
        new Period(question.FromUtc ?? Ever.StartUtc, question.ToUtc ?? Ever.EndUtc).Within(Ever);

    public Site? LatestSite() => holding.Site;

    /// <summary>From the first record to the last, as far as they lie in the period.</summary>
    public TimeSpan LengthOf(Period period) =>
        TimeSpan.FromSeconds(
            period.Within(new(holding.FirstUtc ?? Ever.EndUtc, holding.LastUtc ?? Ever.StartUtc)).DurationS
        );

    public bool ReachesExpired(Period period) =>
        state.RecordsFromUtc is { } keptUtc
        && period.StartUtc < keptUtc
        && (holding.FirstUtc < keptUtc || holding.Kinds.Count > 1);

    public IEnumerable<PackedRecord> Records(DateTime? fromUtc = null, DateTime? toUtc = null) =>
        _records.Records(new[] { fromUtc, state.RecordsFromUtc }.Max(), toUtc);

    /// <summary>False where the records must be read instead.</summary>
    public bool CanGive(Period period)
    {
        if (_changed is null && (!_isFarBehind || ReachesExpired(period)))
        {
            _changed = ChangedHours.Find(_records, state, ReachesExpired(period) ? int.MaxValue : MostChangedHours);
            _isFarBehind = _changed is null;
        }
        return _changed is not null;
    }

    public Timeline TimelineOf(Question question, Detail detail)
    {
        Period period = PeriodOf(question);
        bool isLong =
            detail == Detail.Overview
            && question.ThresholdDb is null
            && LengthOf(period) > LongReport
            && HasWholeHours(question.Zone);
        if (detail != Detail.Intervals && (ReachesExpired(period) || isLong) && CanGive(period))
        {
            return new(Pieces(period, RollUp.HourS, new(Records: true, Channels: true)), question);
        }
        Timeline timeline = question.Over(Records(question.FromUtc, question.ToUtc));
        timeline.ExpiredBeforeUtc = ReachesExpired(period) ? state.RecordsFromUtc : null;
        return timeline;
    }

    public Trend? TrendOf(Question question)
    {
        Period period = PeriodOf(question);
        if (
            question is not { ThresholdDb: null, ResolutionS: { } resolutionS }
            || resolutionS % RollUp.HourS != 0
            || !CanGive(period)
        )
        {
            return null;
        }
        ChannelTable channels = new();
        IEnumerable<Slice> Slices()
        {
            Slice? slice = null;
            foreach (RollUp piece in Pieces(period, resolutionS, new(Channels: true)))
            {
                DateTime startUtc = UtcTime.Floor(piece.StartUtc, resolutionS);
                if (slice is not null && slice.StartUtc != startUtc)
                {
                    yield return slice;
                    slice.Cells.Clear();
                }
                slice ??= new(resolutionS);
                slice.StartUtc = startUtc;
                piece.AddTo(slice, channels, period.StartUtc);
            }
            if (slice is not null)
            {
                yield return slice;
            }
        }
        return new(channels, Slices(), resolutionS);
    }

    /// <summary>
    /// The fewest roll-ups that hold the period's records, in order. Ask <see cref="CanGive"/> first.
    /// </summary>
    /// <param name="resolutionS">No piece reaches across a multiple of it. It is whole hours.</param>
    /// <param name="parts">Without channels, a day's steps will do for the bands.</param>
    public IEnumerable<RollUp> Pieces(Period period, int resolutionS, Parts parts)
    {
        period = period.Within(Ever with { StartUtc = state.RollUpsFromUtc ?? Ever.StartUtc });
        bool takesDays = resolutionS % RollUp.DayS == 0;
        foreach (
            var (startUtc, day) in Days(
                period,
                takesDays ? parts : default,
                needsSteps: !parts.Channels,
                everywhere: !takesDays
            )
        )
        {
            bool isWhole = day is not null && takesDays && Fits(day, period, parts);
            IEnumerable<RollUp> pieces = day switch
            {
                not null when day.LiesOutside(period) => [],
                not null when isWhole => [day],
                { Steps.Count: > 0 } => day.Steps.Where(step => step.LiesIn(period)),
                _ => Hours(startUtc, period, parts),
            };
            foreach (RollUp piece in pieces)
            {
                yield return piece;
            }
        }
    }

    private static bool HasWholeHours(TimeZoneInfo zone) => zone.BaseUtcOffset.Minutes == 0;

    private static bool Fits(RollUp piece, Period period, Parts parts) =>
        piece.LiesIn(period) && (parts.FrequencyHz is null || piece.TellsBusyHourFrom(period.StartUtc));

    /// <returns>Null for a day whose roll-up is behind.</returns>
    private IEnumerable<(DateTime StartUtc, RollUp? Day)> Days(
        Period period,
        Parts parts,
        bool needsSteps,
        bool everywhere
    )
    {
        // A year of all channels is read a few weeks at a time.
        const int DaysAtOnce = 32;
        DateTime firstUtc = period.StartUtc.Date;
        DateTime wholeFromUtc = firstUtc < period.StartUtc ? firstUtc.AddDays(1) : firstUtc;
        DateTime wholeToUtc = UtcTimes.Later(wholeFromUtc, period.EndUtc.Date);
        (Period Span, bool IsEdge)[] stretches =
        [
            (new(firstUtc, wholeFromUtc), true),
            (new(wholeFromUtc, wholeToUtc), everywhere),
            (new(wholeToUtc, period.EndUtc), true),
        ];
        foreach (var (span, isEdge) in stretches.Where(each => each.Span.DurationS > 0))
        {
            Parts wanted = parts with { Steps = needsSteps && isEdge };
            bool isHeavy = wanted is { Channels: true, FrequencyHz: null };
            IEnumerable<PackedRollUp> stored = isHeavy
                ? read(RollUp.DayS, span, default)
                    .Chunk(DaysAtOnce)
                    .SelectMany(days => read(RollUp.DayS, new(days[0].StartUtc, days[^1].StartUtc.AddDays(1)), wanted))
                : read(RollUp.DayS, span, wanted);
            Queue<DateTime> behind = new(
                _changed!.Select(hour => hour.Date).Distinct().Where(day => day >= span.StartUtc && day < span.EndUtc)
            );
            foreach (PackedRollUp day in stored)
            {
                bool isBehind = behind.Contains(day.StartUtc);
                while (behind.Count > 0 && behind.Peek() <= day.StartUtc)
                {
                    yield return (behind.Dequeue(), null);
                }
                if (!isBehind)
                {
                    yield return (day.StartUtc, RollUpCodec.Unpack(day));
                }
            }
            while (behind.Count > 0)
            {
                yield return (behind.Dequeue(), null);
            }
        }
    }

    private IEnumerable<RollUp> Hours(DateTime dayUtc, Period period, Parts parts)
    {
        Period span = new Period(dayUtc, dayUtc.AddDays(1)).Within(
            period with
            {
                StartUtc = UtcTime.Floor(period.StartUtc, RollUp.HourS),
            }
        );
        HourRoller roller = new(store.RollUps, node, _records, state);
        DateTime[] behind = [.. _changed!.Where(hour => hour >= span.StartUtc && hour < span.EndUtc)];
        IEnumerable<RollUp> made =
            behind.Length == 0 ? [] : roller.Make(behind).Select(each => each.Hour).OfType<RollUp>();
        IEnumerable<RollUp> stored = read(RollUp.HourS, span, parts)
            .Where(hour => !behind.Contains(hour.StartUtc))
            .Select(RollUpCodec.Unpack);
        foreach (
            RollUp hour in stored.Concat(made).OrderBy(hour => hour.StartUtc).Where(hour => !hour.LiesOutside(period))
        )
        {
            // An hour whose records are gone cannot be cut, so it counts where it starts.
            RollUp? piece =
                Fits(hour, period, parts) ? hour
                : hour.StartUtc < state.RecordsFromUtc ? (hour.StartUtc >= period.StartUtc ? hour : null)
                : roller.MakePart(hour.StartUtc, period, parts.FrequencyHz);
            if (piece is not null)
            {
                yield return piece;
            }
        }
    }
}
