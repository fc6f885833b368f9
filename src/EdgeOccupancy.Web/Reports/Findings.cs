using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.Web.Reports;

/// <summary>What the figures show, in plain sentences.</summary>
internal sealed class Findings(ReportFigures figures)
{
    private const double ConstantPct = 98;
    private const double NotablePropagationDb = 6;
    private const int MostNamed = 3;
    private readonly ChannelSummary[] _observed = [.. figures.Traffic.Where(each => each.Total.Observations > 0)];

    public string[] Sentences() =>
        _observed.Length == 0
            ? ["Nothing was observed in this period, so nothing can be said about any channel."]
            :
            [
                .. new[]
                {
                    Overall(),
                    Gaps(),
                    Busiest(),
                    Constant(),
                    Shared(),
                    TimeOfDay(),
                    Assigned(),
                    Trend(),
                    Propagation(),
                    EveryGap(),
                }.OfType<string>(),
            ];

    private static string Pct(double pct) => pct is > 0 and < 0.05 ? "under 0.1\u00A0%" : $"{pct:0.0}\u00A0%";

    private static string Named(long frequencyHz, string name) =>
        $"{frequencyHz / 1e6:0.000##}\u00A0MHz" + (name == "" ? "" : $" ({name})");

    private static string List(IReadOnlyList<string> items) =>
        items.Count > MostNamed + 1
            ? $"{string.Join(", ", items.Take(MostNamed))} and {items.Count - MostNamed:N0} more"
        : items.Count == 1 ? items[0]
        : $"{string.Join(", ", items.SkipLast(1))} and {items[^1]}";

    private static string Were(int count, string noun) =>
        $"{Quantity.Count(count, noun)} {(count == 1 ? "was" : "were")}";

    private string Named(ChannelInfo channel) => Named(channel.FrequencyHz, figures.NameOf(channel));

    private string Local(DateTime utc, string layout) =>
        TimeZoneInfo.ConvertTimeFromUtc(utc, figures.Question.Zone).ToString(layout, null);

    private string Overall()
    {
        Occupancy all = _observed.Aggregate(default(Occupancy), (sum, each) => sum + each.Total.Occupancy);
        int inUse = _observed.Count(each => each.InUse);
        string over = $"Over {Quantity.Duration(figures.Summary.DurationS)}";
        string span =
            $"from {Named(_observed[0].Channel.FrequencyHz, "")} to {Named(_observed[^1].Channel.FrequencyHz, "")}";
        return _observed.Length == 1 ? $"{over}, {Named(_observed[0].Channel)} was {(inUse == 1 ? "in use" : "idle")}."
            : inUse == 0 ? $"{over}, none of the {_observed.Length:N0} channels {span} was in use."
            : $"{over}, {inUse:N0} of the {_observed.Length:N0} channels {span} {(inUse == 1 ? "was" : "were")} "
                + $"in use. The average channel was busy {Pct(all.Percent)} of the time.";
    }

    private string? Gaps()
    {
        IReadOnlyList<Period> gaps = figures.Summary.Coverage.LongGaps;
        if (gaps.Count == 0)
        {
            return null;
        }
        string length = Quantity.Duration(gaps.Sum(gap => gap.DurationS));
        string when =
            gaps.Count > MostNamed + 1
                ? $"in {gaps.Count:N0} gaps that are listed below"
                : List([.. gaps.Select(Named)]);
        return $"Nothing was observed for {length}, {when}. The figures say nothing of that time.";
    }

    /// <summary>A long list comes last, so that it does not bury the other findings.</summary>
    private string? EveryGap()
    {
        IReadOnlyList<Period> gaps = figures.Summary.Coverage.LongGaps;
        return gaps.Count > MostNamed + 1 ? $"Nothing was observed {string.Join("; ", gaps.Select(Named))}." : null;
    }

    private string Named(Period gap)
    {
        const string Layout = "HH:mm 'on' d MMMM yyyy";
        return $"from {Local(gap.StartUtc, Layout)} to {Local(gap.EndUtc, Layout)}";
    }

    private string? Busiest()
    {
        if (
            _observed
                .Where(each => each.InUse && each.Total.Occupancy.Percent < ConstantPct)
                .MaxBy(each => each.Total.Occupancy.Percent)
            is not { } busiest
        )
        {
            return null;
        }
        var (lowPct, highPct) = busiest.Total.Occupancy.Interval95();
        string lead =
            _observed.Length == 1
                ? "It was busy"
                : $"The busiest channel{(Constant() is null ? "" : " that was not on all the time")} was "
                    + $"{Named(busiest.Channel)}, busy";
        return $"{lead} {Pct(busiest.Total.Occupancy.Percent)} of the time (95\u00A0% interval "
            + $"{Math.Floor(10 * lowPct) / 10:0.0} to {Math.Ceiling(10 * highPct) / 10:0.0})."
            + (
                busiest.BusyHour.Found
                    ? $" In its busy hour, from {Local(busiest.BusyHour.StartUtc, "HH:mm 'on' d MMMM")}, "
                        + $"it was {Pct(busiest.BusyHour.Occupancy.Percent)}."
                    : ""
            );
    }

    private string? Constant() =>
        _observed
            .Where(each => each.Total.Occupancy.Percent >= ConstantPct && each.InUse)
            .OrderByDescending(each => each.Total.LevelMaxDb)
            .ToArray()
            is { Length: > 0 } constant
            ? $"{Were(constant.Length, "channel")} busy all or nearly all the time, as from a broadcast, "
                + $"a control channel or a stuck carrier: {List([.. constant.Select(each => Named(each.Channel))])}."
            : null;

    private string? Shared()
    {
        ChannelSummary[] shared =
        [
            .. _observed
                .Where(each => figures.Users[each.Channel.Index].Count(user => user.Occupancy.BusyS > 0) > 1)
                .OrderByDescending(each => each.Total.Occupancy.Percent),
        ];
        return shared is not [var first, ..]
            ? null
            : $"On {Named(first.Channel)} users can be told apart by level: "
                + List([
                    .. figures
                        .Users[first.Channel.Index]
                        .Where(user => user.Occupancy.BusyS > 0)
                        .Select(user =>
                            $"{Pct(user.Occupancy.Percent)} of the time at about "
                            + $"{user.LevelDb:0}\u00A0{first.Channel.LevelUnit}"
                        ),
                ])
                + (
                    shared.Length > 1 ? $". They can on {Quantity.Count(shared.Length - 1, "other channel")} too." : "."
                );
    }

    private string? TimeOfDay()
    {
        var hours = figures
            .Hours.Groups.Keys.Select(hour =>
                (Hour: hour, Pct: figures.Hours.Sum(hour, _observed.Select(each => each.Channel)).Percent)
            )
            .Where(each => each.Pct >= 0)
            .OrderBy(each => each.Pct)
            .ToList();
        return hours.Count == 24 && hours[^1].Pct > 1.2 * hours[0].Pct && hours[^1].Pct >= 0.1
            ? $"Taken together, the channels were busiest in the hour from {hours[^1].Hour:00}:00 "
                + $"({Pct(hours[^1].Pct)}) and quietest in the hour from {hours[0].Hour:00}:00 "
                + $"({Pct(hours[0].Pct)})."
            : null;
    }

    private string? Assigned()
    {
        string Those(AssignmentState state, string noun, string what, string none) =>
            figures
                .Matches!.Where(match => match.State == state)
                .OrderByDescending(match => match.Channel?.Total.Occupancy.Percent)
                .ToArray()
                is { Length: > 0 } found
                ? $"{Were(found.Length, noun)} {what}: "
                    + $"{List([.. found.Select(match => Named(match.FrequencyHz, match.Assignment?.Channel.Name ?? ""))])}. "
                : none;
        return figures.Matches is null
            ? null
            : (
                Those(
                    AssignmentState.BusyButUnassigned,
                    "channel",
                    "busy with no assignment",
                    "Every channel in use is assigned. "
                )
                + Those(AssignmentState.AssignedButIdle, "assignment", "idle", "No measured assignment was idle. ")
                + Those(AssignmentState.NotMeasured, "assignment", "not measured", "")
            ).TrimEnd();
    }

    /// <summary>
    /// Only channels that every campaign observed, so that a change of plan is not taken for a trend.
    /// </summary>
    private string? Trend()
    {
        var groups = figures
            .Campaigns.Groups.Where(group => _observed.Any(each => group.Value[each.Channel.Index].CoveredS > 0))
            .ToList();
        ChannelInfo[] common =
        [
            .. _observed
                .Select(each => each.Channel)
                .Where(channel => groups.TrueForAll(group => group.Value[channel.Index].CoveredS > 0)),
        ];
        if (groups.Count < 2 || common.Length == 0)
        {
            return null;
        }
        var points = groups.ConvertAll(group =>
            (Days: (group.Key - groups[0].Key).TotalDays, Pct: figures.Campaigns.Sum(group.Key, common).Percent)
        );
        double meanDays = points.Average(point => point.Days);
        double slope =
            points.Sum(point => (point.Days - meanDays) * point.Pct)
            / points.Sum(point => Math.Pow(point.Days - meanDays, 2));
        return $"Over {groups.Count} campaigns, occupancy went from {Pct(points[0].Pct)} "
            + $"({Local(groups[0].Key, "d MMMM yyyy")}) to {Pct(points[^1].Pct)} "
            + $"({Local(groups[^1].Key, "d MMMM yyyy")})"
            + (groups.Count > 2 ? $", a trend of {30 * slope:+0.0;-0.0;0.0} points in 30 days." : ".");
    }

    private string? Propagation()
    {
        if (figures.Beacons.Ranges.Count == 0)
        {
            return null;
        }
        var (index, (lowDb, highDb)) = figures.Beacons.Ranges.MaxBy(beacon => beacon.Value.HighDb - beacon.Value.LowDb);
        return $"The reference beacon on {Named(figures.Timeline.Channels[index].FrequencyHz, "")} "
            + (
                highDb - lowDb >= NotablePropagationDb
                    ? $"changed by {highDb - lowDb:0}\u00A0dB, so the propagation, or the antenna, "
                        + "changed during the measurement."
                    : $"stayed within {Math.Max(1, Math.Ceiling(highDb - lowDb))}\u00A0dB, "
                        + "so the propagation was steady."
            );
    }
}
