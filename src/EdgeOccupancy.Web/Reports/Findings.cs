using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Records;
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

    public string[] Sentences()
    {
        if (_observed.Length == 0)
        {
            return ["Nothing was observed in this period, so nothing can be said about any channel."];
        }
        string?[] sentences =
        [
            figures.Who.Verdict?.Answer,
            Overall(),
            Emitters(),
            Gaps(),
            Busiest(),
            Rare(),
            Spill(),
            Ghosts(),
            Mixing(),
            Constant(),
            Shared(),
            TimeOfDay(),
            Assigned(),
            Trend(),
            Propagation(),
            EveryGap(),
        ];
        return [.. sentences.OfType<string>()];
    }

    private static string Pct(double pct) => pct is > 0 and < 0.05 ? "under 0.1\u00A0%" : $"{pct:0.0}\u00A0%";

    private static string Named(long frequencyHz, string name) =>
        $"{frequencyHz / 1e6:0.000##}\u00A0MHz" + (name == "" ? "" : $" ({name})");

    private static string List(string[] items)
    {
        if (items.Length == 1)
        {
            return items[0];
        }
        if (items.Length > MostNamed + 1)
        {
            string named = string.Join(", ", items.Take(MostNamed));
            return $"{named} and {items.Length - MostNamed:N0} more";
        }
        string allButLast = string.Join(", ", items.SkipLast(1));
        return $"{allButLast} and {items[^1]}";
    }

    private static string Were(int count, string noun) =>
        $"{Quantity.Count(count, noun)} {(count == 1 ? "was" : "were")}";

    private static bool HasSpill(ChannelSummary each) =>
        each.Total.Occupancy.Percent - each.Total.UsePct >= Usage.LeastPct;

    private string Named(ChannelInfo channel) => Named(channel.FrequencyHz, figures.NameOf(channel));

    private string Local(DateTime utc, string layout) =>
        TimeZoneInfo.ConvertTimeFromUtc(utc, figures.Question.Zone).ToString(layout, null);

    private string Overall()
    {
        Occupancy all = _observed.Aggregate(default(Occupancy), (sum, each) => sum + each.Total.Occupancy);
        int inUse = _observed.Count(each => each.InUse);
        string over = $"Over {Quantity.Duration(figures.Summary.DurationS)}";
        if (_observed.Length == 1)
        {
            string state = _observed[0].Use switch
            {
                Use.InUse => "in use",
                Use.Rare => "rarely used",
                Use.Idle => "idle",
                _ => "not heard, but that is too little to call it idle",
            };
            return $"{over}, {Named(_observed[0].Channel)} was {state}.";
        }
        string lowest = Named(_observed[0].Channel.FrequencyHz, "");
        string highest = Named(_observed[^1].Channel.FrequencyHz, "");
        string channels = $"the {_observed.Length:N0} channels from {lowest} to {highest}";
        if (inUse == 0)
        {
            return $"{over}, none of {channels} was in use.";
        }
        string were = inUse == 1 ? "was" : "were";
        double usePct = _observed.Sum(each => each.Total.UsePct * each.Total.Occupancy.LookedAtS) / all.LookedAtS;
        string own = Pct(usePct) == Pct(all.Percent) ? "" : $", or {Pct(usePct)} without spill from neighbours";
        return $"{over}, {inUse:N0} of {channels} {were} in use. "
            + $"The average channel was busy {Pct(all.Percent)} of the time{own}.";
    }

    private string? Emitters()
    {
        EmitterModel[] emitters = [.. figures.Who.Emitters.DistinctBy(each => (each.FrequencyHz, each.Unit))];
        if (emitters.Length == 0)
        {
            return null;
        }
        static string DoubtOf(EmitterModel emitter) =>
            emitter.Flags.Intersect(["ghost", "intermod"]).Any() ? " (perhaps made by the receiver)" : "";
        string Those(string finding, string what)
        {
            string[] names =
            [
                .. emitters
                    .Where(each => each.Licence.Contains(finding))
                    .OrderByDescending(each => each.OccupancyPct)
                    .Select(each => Named(100 * ((each.FrequencyHz + 50) / 100), each.Name) + DoubtOf(each)),
            ];
            return names.Length == 0 ? "" : $" {what}: {List(names)}.";
        }
        return $"{Were(emitters.Length, "emitter")} found."
            + Those("unlicensed", "Unlicensed")
            + Those("off_frequency", "Off frequency")
            + Those("too_wide", "Too wide");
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
        ChannelSummary[] candidates = [.. _observed.Where(each => each.InUse && each.Total.UsePct < ConstantPct)];
        if (candidates.MaxBy(each => each.Total.UsePct) is not { } busiest)
        {
            return null;
        }
        string exception = Constant() is null ? "" : " that was not on all the time";
        string lead =
            _observed.Length == 1
                ? "It was busy"
                : $"The busiest channel{exception} was {Named(busiest.Channel)}, busy";
        Occupancy occupancy = busiest.Total.Occupancy;
        string sentence = $"{lead} {Pct(occupancy.Percent)} of the time ({Interval(occupancy)}).";
        if (HasSpill(busiest))
        {
            sentence += $" Without its neighbours' spill that is {Pct(busiest.Total.UsePct)}.";
        }
        BusyHour hour = busiest.BusyHour;
        if (!hour.Found)
        {
            return sentence;
        }
        string start = Local(hour.StartUtc, "HH:mm 'on' d MMMM");
        return $"{sentence} In its busy hour, from {start}, it was {Pct(hour.Occupancy.Percent)}.";
    }

    /// <summary>Rounded outward.</summary>
    private static string Interval(Occupancy occupancy)
    {
        var (lowPct, highPct) = occupancy.Interval95();
        double fromPct = Math.Floor(10 * lowPct) / 10;
        double toPct = Math.Ceiling(10 * highPct) / 10;
        return $"95\u00A0% interval {fromPct:0.0} to {toPct:0.0}";
    }

    private string? Constant()
    {
        string[] names =
        [
            .. _observed
                .Where(each => each.Total.UsePct >= ConstantPct && each.InUse)
                .OrderByDescending(each => each.Total.LevelMaxDb)
                .Select(each => Named(each.Channel)),
        ];
        if (names.Length == 0)
        {
            return null;
        }
        return $"{Were(names.Length, "channel")} busy all or nearly all the time, as from a broadcast, "
            + $"a control channel or a stuck carrier: {List(names)}.";
    }

    private string[] Names(Func<ChannelSummary, bool> which) =>
        [
            .. _observed
                .Where(which)
                .OrderByDescending(each => each.Total.Occupancy.Percent)
                .Select(each => Named(each.Channel)),
        ];

    private string? Rare()
    {
        string[] names = Names(each => each.Use == Use.Rare);
        return names.Length == 0 || _observed.Length == 1
            ? null
            : $"{Were(names.Length, "channel")} rarely used, for under {Pct(Usage.LeastPct)} of the time: "
                + $"{List(names)}.";
    }

    private string? Spill()
    {
        string[] names = Names(each => HasSpill(each) && !each.InUse);
        return names.Length == 0
            ? null
            : $"{Were(names.Length, "channel")} busy only with spill from a strong neighbour, which counts as "
                + $"occupancy but not as use: {List(names)}.";
    }

    private string? Ghosts()
    {
        string[] names = Names(each => each.Flags.HasFlag(Quality.Ghost));
        return names.Length == 0
            ? null
            : "The receiver made signals of its own, such as spurs and images, "
                + $"on {Quantity.Count(names.Length, "channel")}: "
                + $"{List(names)}. They were taken out wherever another tuning did not show them.";
    }

    private string? Mixing()
    {
        // A product that was taken out left masked time, and no occupancy.
        string[] names =
        [
            .. _observed
                .Where(each => each.Flags.HasFlag(Quality.Intermod))
                .OrderByDescending(each => each.Total.Occupancy.MaskedS)
                .ThenByDescending(each => each.Total.Occupancy.Percent)
                .Select(each => Named(each.Channel)),
        ];
        return names.Length == 0
            ? null
            : $"Strong signals mixed in the receiver, and made false ones on {List(names)}. Those that fell too fast "
                + "at a lower gain were taken out. Lower gain_db by 7 or more, or add a filter for the band.";
    }

    private User[] ActiveUsers(ChannelInfo channel) =>
        [.. figures.Users[channel.Index].Where(user => user.Occupancy.BusyS > 0)];

    private string? Shared()
    {
        ChannelSummary[] shared =
        [
            .. _observed
                .Where(each => each.InUse && !HasSpill(each) && ActiveUsers(each.Channel).Length > 1)
                .OrderByDescending(each => each.Total.Occupancy.Percent),
        ];
        if (shared.Length == 0)
        {
            return null;
        }
        ChannelInfo busiest = shared[0].Channel;
        string Describe(User user) =>
            $"{Pct(user.Occupancy.Percent)} of the time at about {user.LevelDb:0}\u00A0{busiest.LevelUnit}";
        string users = List([.. ActiveUsers(busiest).Select(Describe)]);
        string sentence = $"On {Named(busiest)} users can be told apart by level: {users}.";
        if (shared.Length == 1)
        {
            return sentence;
        }
        string others = Quantity.Count(shared.Length - 1, "other channel");
        return $"{sentence} They can on {others} too.";
    }

    private string? TimeOfDay()
    {
        IEnumerable<ChannelInfo> channels = _observed.Select(each => each.Channel);
        var hours = figures
            .Hours.Groups.Keys.Select(hour => (Hour: hour, Pct: figures.Hours.Sum(hour, channels).Percent))
            .Where(each => each.Pct >= 0)
            .OrderBy(each => each.Pct)
            .ToList();
        if (hours.Count != 24)
        {
            return null;
        }
        var quietest = hours[0];
        var busiest = hours[^1];
        bool differsNotably = busiest.Pct > 1.2 * quietest.Pct && busiest.Pct >= 0.1;
        if (!differsNotably)
        {
            return null;
        }
        return $"Taken together, the channels were busiest in the hour from {busiest.Hour:00}:00 ({Pct(busiest.Pct)}) "
            + $"and quietest in the hour from {quietest.Hour:00}:00 ({Pct(quietest.Pct)}).";
    }

    private string? Assigned()
    {
        if (figures.Matches is not { } matches)
        {
            return null;
        }
        string? Those(AssignmentState state, string noun, string what)
        {
            string[] names =
            [
                .. matches
                    .Where(match => match.State == state)
                    .OrderByDescending(match => match.Channel?.Total.UsePct)
                    .Select(match => Named(match.FrequencyHz, match.Assignment?.Channel.Name ?? "")),
            ];
            return names.Length > 0 ? $"{Were(names.Length, noun)} {what}: {List(names)}." : null;
        }
        string? inDoubt = Those(
            AssignmentState.FrequencyInDoubt,
            "channel",
            "not judged, as the receiver's frequency was in doubt"
        );
        string? tooLittle = Those(
            AssignmentState.NotEnoughData,
            "assignment",
            "not heard, but observed too little to be called idle"
        );
        string? allAssigned = inDoubt is null ? "Every channel in use is assigned." : null;
        string? noneIdle = (inDoubt ?? tooLittle) is null ? "No measured assignment was idle." : null;
        string?[] sentences =
        [
            Those(AssignmentState.BusyButUnassigned, "channel", "busy with no assignment") ?? allAssigned,
            Those(AssignmentState.AssignedButIdle, "assignment", "idle") ?? noneIdle,
            Those(AssignmentState.RarelyUsed, "assignment", "rarely used"),
            tooLittle,
            inDoubt,
            Those(AssignmentState.NotMeasured, "assignment", "not measured"),
        ];
        return string.Join(' ', sentences.OfType<string>());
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
        const string Layout = "d MMMM yyyy";
        string first = $"{Pct(points[0].Pct)} ({Local(groups[0].Key, Layout)})";
        string last = $"{Pct(points[^1].Pct)} ({Local(groups[^1].Key, Layout)})";
        string trend =
            groups.Count > 2 ? $", a trend of {30 * SlopePctPerDay(points):+0.0;-0.0;0.0} points in 30 days" : "";
        return $"Over {groups.Count} campaigns, occupancy went from {first} to {last}{trend}.";
    }

    /// <summary>By least squares.</summary>
    private static double SlopePctPerDay(List<(double Days, double Pct)> points)
    {
        double meanDays = points.Average(point => point.Days);
        double sumOfProducts = points.Sum(point => (point.Days - meanDays) * point.Pct);
        double sumOfSquares = points.Sum(point => Math.Pow(point.Days - meanDays, 2));
        return sumOfProducts / sumOfSquares;
    }

    private string? Propagation()
    {
        if (figures.Beacons.Ranges.Count == 0)
        {
            return null;
        }
        var (index, (lowDb, highDb)) = figures.Beacons.Ranges.MaxBy(each => each.Value.HighDb - each.Value.LowDb);
        string beacon = $"The reference beacon on {Named(figures.Timeline.Channels[index].FrequencyHz, "")}";
        double changeDb = highDb - lowDb;
        if (changeDb >= NotablePropagationDb)
        {
            return $"{beacon} changed by {changeDb:0}\u00A0dB, so the propagation, or the antenna, "
                + "changed during the measurement.";
        }
        double withinDb = Math.Max(1, Math.Ceiling(changeDb));
        return $"{beacon} stayed within {withinDb}\u00A0dB, so the propagation was steady.";
    }
}
