using System.Text.RegularExpressions;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Core.Analysis;

/// <param name="Key">A stable name for scripts.</param>
/// <param name="Clause">Of SM.1793, where it comes from there.</param>
/// <param name="Distorts">It may make a figure wrong, rather than only limit what the figure means.</param>
internal sealed record Caution(string Key, string Text, string? Clause = null, bool Distorts = false);

/// <summary>What a reader must know before relying on the figures. Each appears only where it applies.</summary>
internal static partial class Cautions
{
    private const double DayS = 86_400;

    private static readonly (Quality Flag, string Text)[] ByFlag =
    [
        (Quality.Simulated, "These records are simulated. Nothing in them was received."),
        (
            Quality.Averaged,
            "Each level in the log is a mean over its interval, "
                + "so short transmissions read as longer than they were, and occupancy is overstated."
        ),
        (
            Quality.FloorCrowded,
            "On {0} too little of the spectrum was quiet to find the noise floor, "
                + "so occupancy may read too low. Use a fixed threshold."
        ),
        (
            Quality.FloorUnsteady,
            "On {0} wide emissions lifted the noise floor at times, and the threshold with it, "
                + "so they may have read as idle. Check with a fixed threshold."
        ),
        (Quality.SamplesLost, "The receiver lost samples. Only what arrived was counted."),
        (
            Quality.AntennaUnknown,
            "The antenna switch could not be set, so {0} may have been measured on another antenna."
        ),
        (Quality.Overlap, "Two sources cover {0} at the same time. For that time the two are averaged."),
        (
            Quality.MixedThreshold,
            "On {0} the records differ in their threshold or margin, so the occupancy mixes them and no threshold "
                + "is shown. Choose a period with only one, or judge all records again at one level with --threshold."
        ),
        (
            Quality.Ghost,
            "On {0} the receiver made a signal of its own: a spur, an image or an alias. "
                + "Where another tuning saw the channel clean, only that was counted. Elsewhere it still reads as busy."
        ),
        (
            Quality.Intermod,
            "On {0} the receiver mixed strong signals into false ones. Those that were proven are left out, "
                + "and the others still read as busy. Lower gain_db by 7 or more, or add a filter for the band."
        ),
        (
            Quality.Masked,
            "On {0} a false signal could have hidden a user for some of the time. That time is not observed. "
                + "The occupancy is the least that it can have been, and its 95 % interval reaches up to the most."
        ),
        (
            Quality.Learning,
            "On {0} signals were counted just after a start, before the cross-check could tell the receiver's own. "
                + "For those seconds, occupancy may read too high."
        ),
        (
            Quality.OffFrequency,
            "On {0} the receiver's frequency was in doubt by a tenth of a channel or more, for some of the time, "
                + "so a user may show in the wrong channel. "
                + "Set ppm or reference under [receiver], or give the node NTP."
        ),
        (Quality.Spur, "The receiver has a spur of its own on {0}, which can read as busy."),
        (
            Quality.BandEdge,
            "Levels read low on {0} at the edge of the recording or of its filter, "
                + "and signals from beyond it can show there."
        ),
        (
            Quality.ClockDoubtful,
            "For some records no trusted clock vouched for the time. "
                + "Their durations are right, but their time of day may be wrong."
        ),
        (
            Quality.ClockCorrected,
            "Some records were made before the true time was known, and were placed afterwards, "
                + "to within half an interval."
        ),
    ];

    /// <param name="otherUserTypes">From a list of assignments.</param>
    public static IEnumerable<Caution> For(
        Timeline timeline,
        Summary summary,
        Circumstances seen,
        IEnumerable<string?> otherUserTypes
    ) =>
        OfFlags(summary.Channels)
            .Concat(Distortions(timeline, seen))
            .Concat(Mixtures(summary.Channels, seen))
            .Concat(Gaps(summary.Channels))
            .Concat(OfHistory(timeline))
            .Concat(Duration(timeline, summary))
            .Concat(SlowRevisits(summary.Channels))
            .Concat(OfUserTypes(summary.Channels, otherUserTypes))
            .Concat(OfMethod(seen));

    private static IEnumerable<Caution> OfFlags(IReadOnlyList<ChannelSummary> channels)
    {
        foreach (var (flag, text) in ByFlag)
        {
            int count = channels.Count(each => each.Flags.HasFlag(flag));
            if (count > 0)
            {
                yield return new(
                    flag.Names()[0],
                    text.Replace("{0}", Quantity.Count(count, "channel"), StringComparison.Ordinal),
                    Distorts: true
                );
            }
        }
    }

    private static IEnumerable<Caution> Distortions(Timeline timeline, Circumstances seen)
    {
        if (timeline.UnreadableRecords > 0)
        {
            string records = Quantity.Count(timeline.UnreadableRecords, "stored record");
            yield return new(
                "unreadable",
                $"The figures leave out {records} with impossible values. That time counts as not observed.",
                Distorts: true
            );
        }
        if (seen.OverloadedPct > 0)
        {
            yield return new(
                "overload",
                $"The receiver was overloaded in {Math.Max(0.01, seen.OverloadedPct):0.##} % of the "
                    + "observations. Overload makes false signals and hides weak ones; "
                    + "lower the gain or add a filter.",
                Distorts: true
            );
        }
    }

    private static IEnumerable<Caution> OfHistory(Timeline timeline)
    {
        if (timeline.IsOfRollUps)
        {
            yield return new(
                "rolled_up",
                "These figures come from hourly roll-ups. The busy hour is the busiest clock hour, "
                    + "which can be lower than the sliding one, and single transmissions are not listed."
            );
        }
        if (timeline.ExpiredBeforeUtc is { } keptUtc)
        {
            yield return new(
                "expired",
                $"Records before {keptUtc:yyyy-MM-dd HH:mm} UTC have expired, and are left out here. "
                    + "Ask for a resolution of an hour or more to include them.",
                Distorts: true
            );
        }
    }

    private static IEnumerable<Caution> SlowRevisits(IReadOnlyList<ChannelSummary> channels)
    {
        var slowBands = channels
            .Where(each => each.Total.RevisitS > each.Channel.Band.ShortestTransmissionS / 2)
            .GroupBy(each => each.Channel.Band);
        foreach (var band in slowBands)
        {
            double revisitS = band.Max(each => each.Total.RevisitS);
            yield return new(
                "slow_revisit",
                $"In {band.Key.Name} the revisit time of "
                    + $"{Quantity.Duration(revisitS)} is over half the shortest "
                    + "transmission expected, "
                    + $"{Quantity.Duration(band.Key.ShortestTransmissionS!.Value)}. "
                    + "Single transmissions may have been missed, and their lengths are uncertain.",
                "2.4.2"
            );
        }
    }

    private static IEnumerable<Caution> OfUserTypes(
        IReadOnlyList<ChannelSummary> channels,
        IEnumerable<string?> otherUserTypes
    )
    {
        string[] userTypes =
        [
            .. channels.Select(each => each.Channel.Band.UserType).Concat(otherUserTypes).OfType<string>().Distinct(),
        ];
        if (userTypes.Any(Mobile().IsMatch))
        {
            yield return new(
                "mobile",
                "Some users are mobile. A mobile that its own base hears may be too weak here, "
                    + "and one heard here may not reach that base, so treat their occupancy with caution.",
                "2.8.3"
            );
        }
        if (userTypes.Any(Emergency().IsMatch))
        {
            yield return new(
                "emergency",
                "Some users are emergency services. Low occupancy does not show that they can do without a channel.",
                "Note 2"
            );
        }
    }

    private static IEnumerable<Caution> OfMethod(Circumstances seen)
    {
        if (seen.Sources.Any(source => Calibrating.Calibration.Recognise(source.LevelUnit) is null))
        {
            yield return new(
                "uncalibrated",
                "Levels are not calibrated. They are no field strength, "
                    + "and cannot be compared with those of another receiver or gain."
            );
        }
        yield return new(
            "unwanted",
            "Wanted and unwanted emissions count alike: "
                + "anything above the threshold is occupancy, whoever or whatever caused it.",
            "2.8.1"
        );
    }

    private static IEnumerable<Caution> Mixtures(IReadOnlyList<ChannelSummary> channels, Circumstances seen)
    {
        if (channels.DistinctBy(each => (each.Channel.LevelUnit, each.Channel.Calibration)).Count() > 1)
        {
            yield return new(
                "mixed_calibration",
                "The records differ in unit or calibration. "
                    + "Each has rows of its own, and one threshold does not mean the same in all; "
                    + "choose a period with only one.",
                Distorts: true
            );
        }
        Source[] uncalibrated =
        [
            .. seen.Sources.Where(source => source.Calibration is null && source.GainDb is not null),
        ];
        // Two requests may give one gain, and a record of version 0.1 states only the request.
        bool differInGain = uncalibrated.DistinctBy(source => source.GainDb).Count() > 1;
        if (differInGain && uncalibrated.DistinctBy(source => source.AskedGainDb ?? source.GainDb).Count() > 1)
        {
            yield return new(
                "mixed_gain",
                "The gain was changed within the period, and uncalibrated levels moved with it. "
                    + "One user may show as two, and a fixed threshold changes its meaning.",
                Distorts: true
            );
        }
        int positions = seen
            .Sites.Where(site => site.LatitudeDeg is not null)
            .DistinctBy(site => (site.LatitudeDeg, site.LongitudeDeg))
            .Count();
        if (positions > 1)
        {
            yield return new(
                "mixed_sites",
                "The records come from more than one position. The latest is shown; choose a period with only one.",
                Distorts: true
            );
        }
        if (channels.Any(each => each.Channel.LevelUnit == "dBFS" && each.Total.MeanThresholdDb > 3))
        {
            yield return new(
                "threshold_unreachable",
                "The threshold is above full scale, which is 0 dBFS, so nothing could ever read as busy. "
                    + "Use a negative one, or calibrate.",
                Distorts: true
            );
        }
    }

    private static IEnumerable<Caution> Gaps(IReadOnlyList<ChannelSummary> channels)
    {
        ChannelSummary[] observed = [.. channels.Where(each => each.Total.Observations > 0)];
        if (observed.Length < channels.Count)
        {
            yield return new(
                "never_observed",
                $"Nothing is known of {Quantity.Count(channels.Count - observed.Length, "channel")} that "
                    + "could never be observed.",
                Distorts: true
            );
        }
        double leastPct = observed.Length > 0 ? observed.Min(each => each.CoveredPct) : 100;
        if (leastPct < 99)
        {
            yield return new(
                "gaps",
                $"There are gaps: the least covered channel was observed for {leastPct:0.#} % of the period. "
                    + "Figures hold for the time observed, and say nothing of the rest.",
                Distorts: true
            );
        }
    }

    private static IEnumerable<Caution> Duration(Timeline timeline, Summary summary)
    {
        double daysOffS = Math.Abs(Math.IEEERemainder(summary.DurationS, DayS));
        double slackS = Math.Min(timeline.StepS, 900);
        if (summary.DurationS < DayS - slackS)
        {
            yield return new(
                "short",
                $"The measurement lasted {Quantity.Duration(summary.DurationS)}, "
                    + "less than the 24 h recommended, so it may not stand for the rest of the day.",
                "2.5.2"
            );
        }
        else if (daysOffS > slackS * timeline.Campaigns.Count)
        {
            yield return new(
                "not_whole_days",
                $"The measurement lasted {Quantity.Duration(summary.DurationS)}, which is not whole days, "
                    + "so some hours of the day weigh more than others.",
                "2.5.2"
            );
        }
    }

    [GeneratedRegex(
        @"mobil|portable|hand-?held|taxi|vehicle|\bships?\b|marit|marine|aeronaut|aircraft|\bp?mr\b",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Mobile();

    [GeneratedRegex(
        @"emergenc|police|\bfire\b|ambulance|rescue|distress|public safety|coast ?guard|ppdr",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Emergency();
}
