using EdgeOccupancy.Formats.Tables;

namespace EdgeOccupancy.UnitTests;

public class AnalysisTests
{
    private const double Busy = -30;
    private const double Idle = -50;
    private const double DayS = 86_400;

    [Fact]
    public void The_busy_hour_slides()
    {
        int[] quarters = [0, 0, 40, 60, 80, 20, 0, 0];
        BusyHour hour = Recorded
            .OneChannel(7200, 1, s => s % 100 < quarters[(int)s / 900] ? Busy : Idle)
            .Channels[0]
            .BusyHour;
        Assert.Equal((50, Logs.Start.AddMinutes(30)), (hour.Occupancy.Percent, hour.StartUtc));
    }

    [Fact]
    public void A_mostly_uncovered_hour_is_never_the_busy_hour()
    {
        Assert.Equal(
            10,
            Recorded
                .OneChannel(4 * 3600, 1, s => s < 3600 ? (s % 10 == 0 ? Busy : Idle)
                    : s is >= 10_000 and < 11_000 ? Busy
                    : null)
                .Channels[0]
                .BusyHour.Occupancy.Percent
        );
        Assert.False(Recorded.OneChannel(1500, 1, _ => Busy).Channels[0].BusyHour.Found);
    }

    [Fact]
    public void Transmission_length_Erlangs_revisit_and_coverage_are_as_built()
    {
        // 40 s in every 100 s, some of them across the end of an interval; the third quarter is missing.
        var row = Table(Recorded.OneChannel(3600, 2, s => s is >= 1850 and < 2750 ? null
                    : (s + 20) % 100 < 40 && s is >= 80 and < 3550 ? Busy
                    : Idle), ResultRows.Channel)
            .Single();
        Assert.Equal(
            ["40", "2", "75", "0.385185"],
            [row["mean_transmission_s"], row["revisit_s"], row["covered_pct"], row["erlangs"]]
        );
    }

    [Fact]
    public void Intervals_weigh_by_covered_time_so_a_change_of_revisit_time_biases_nothing()
    {
        Recorded both = Recorded.OneChannel(900, 0.1, _ => Busy);
        both.Records.AddRange(Recorded.OneChannel(1800, 10, s => s < 900 ? null : Idle).Records);
        Assert.Equal(50, both.Channels[0].Total.Occupancy.Percent, 1e-3);
    }

    [Fact]
    public void A_revisit_time_that_does_not_divide_the_interval_biases_nothing_and_leaves_no_gap()
    {
        ChannelSummary channel = Recorded.OneChannel(DayS, 600, s => s % 1800 == 1200 ? Busy : Idle).Channels[0];
        Assert.Equal((33.33, 100), (Math.Round(channel.Total.Occupancy.Percent, 2), channel.CoveredPct));
    }

    [Fact]
    public void Time_that_two_sources_saw_weighs_once()
    {
        Recorded both = Recorded.OneChannel(7200, 10, s => s < 3600 ? Idle : Busy);
        both.Records.AddRange(both.Records[4..]);
        Assert.Equal(50, both.Channels[0].Total.Occupancy.Percent, 1e-6);
        Assert.Contains("overlap", CautionsOf(both));
    }

    [Fact]
    public void Any_whole_dB_threshold_gives_afterwards_what_it_would_have_given_then()
    {
        Random random = new(1);
        double[] levels = [.. Enumerable.Range(0, 5000).Select(_ => Math.Round(-40 + (6 * random.Gaussian()), 1))];
        Recorded recorded = Recorded.OneChannel(5000, 1, s => levels[(int)s]);

        Assert.All(Enumerable.Range(-70, 60), db =>
            Assert.Equal(
                levels.Count(level => level > db),
                new Summary(recorded.Timeline(db), TimeZoneInfo.Utc).Channels[0].Total.Busy
            )
        );
        Assert.Equal(
            double.NaN,
            new Summary(recorded.Timeline(-35), TimeZoneInfo.Utc).Channels[0].Total.MeanTransmissionS
        );
    }

    [Fact]
    public void Coarser_rows_are_merged_and_a_resolution_that_does_not_fit_is_refused()
    {
        Recorded recorded = Recorded.OneChannel(7200, 1, s => s < 900 ? Busy : Idle, intervalS: 300);
        Assert.Equal(
            ["25", "0"],
            Table(recorded, ResultRows.Interval, "resolution=60m").Select(row => row["occupancy_pct"])
        );
        Assert.Contains(
            "multiple",
            Assert.Throws<InputException>(() => Table(recorded, ResultRows.Interval, "resolution=7m")).Message
        );
    }

    [Fact]
    public void Hours_weekdays_and_days_are_those_of_the_zone()
    {
        // Busy on Monday from 23:00 to 24:00 UTC, which in Berlin is Tuesday's first hour.
        Recorded recorded = Recorded.OneChannel(3 * DayS, 30, s => s is >= 23 * 3600 and < DayS ? Busy : Idle);
        string BusyKey(ResultRows per, string column) =>
            Table(recorded, per, "timezone=Europe/Berlin")
                .Where(row => row["occupancy_pct"] != "0")
                .Select(row => $"{row[column]} {row["occupancy_pct"]}")
                .Single();

        Assert.Equal(
            ["0 33.3333", "2 4.1667", "2026-03-17 4.1667"],
            [BusyKey(ResultRows.Hour, "hour"), BusyKey(ResultRows.Weekday, "weekday"), BusyKey(ResultRows.Day, "date")]
        );
        Assert.Equal(
            ["0", "100", "0", "0"],
            Table(recorded, ResultRows.Day, "timezone=Europe/Berlin").Select(row => row["busy_hour_pct"])
        );
    }

    [Fact]
    public void Campaigns_are_told_apart_by_long_pauses()
    {
        Recorded recorded = Monthly();

        Assert.Equal(
            [("10", ""), ("20", "10"), ("30", "10")],
            Table(recorded, ResultRows.Campaign).Select(row => (row["occupancy_pct"], row["change_points"]))
        );
        Assert.Equal(4, Table(recorded, ResultRows.Campaign, "split=2026-03-16T12:00").Count);
        Assert.Equal(["gaps", "uncalibrated", "unwanted"], CautionsOf(recorded));
        Assert.Contains(FindingsOf(recorded), sentence => sentence.Contains("+10.0 points in 30 days"));
    }

    [Fact]
    public void A_band_is_the_mean_of_its_channels_and_its_traffic_their_sum()
    {
        var row = Table(
                Recorded.Import(
                    Logs.RtlPower(Logs.Every(10, 90), (sweep, step) =>
                        step < 4 || (step < 12 && sweep % 2 == 0) ? Busy : Idle
                    )
                ),
                ResultRows.Band
            )
            .Single();
        Assert.Equal(["25", "8", "32"], [row["occupancy_pct"], row["erlangs"], row["channels_observed"]]);
    }

    [Fact]
    public void Assignments_show_who_is_missing_and_who_should_not_be_there()
    {
        Recorded log = Recorded.Import(Logs.RtlPower(Logs.Every(60, 1440), (_, step) => step is 2 or 9 ? Busy : Idle));
        ListedChannel[] list =
        [
            .. ((long[])[100_025_000, 100_050_000, 200_000_000]).Select(hz => new ListedChannel(new(hz, 12_500), null)),
            new(new(100_450_000, 200_000), null),
        ];

        Assert.Equal(
            [
                (100_025_000, AssignmentState.InUse),
                (100_050_000, AssignmentState.AssignedButIdle),
                (100_112_500, AssignmentState.BusyButUnassigned),
                (100_450_000, AssignmentState.NotMeasured),
                (200_000_000, AssignmentState.NotMeasured),
            ],
            Assignments
                .Match(new(log.Timeline(), TimeZoneInfo.Utc), list)
                .Select(match => (match.FrequencyHz, match.State))
        );
    }

    [Fact]
    public void A_beacon_shows_a_change_in_propagation() =>
        Assert.Contains(
            FindingsOf(Recorded.OneChannel(7200, 1, s => s < 3600 ? -30.5 : -21.5, info: new("b", Beacon: true))),
            sentence => sentence.Contains("changed by 9\u00A0dB")
        );

    [Theory]
    [InlineData(24, null, null, "")]
    [InlineData(5, null, null, "short")]
    [InlineData(30, null, null, "not_whole_days")]
    [InlineData(24, "taxi, mobile", null, "mobile")]
    [InlineData(24, "Fire brigade", null, "emergency")]
    [InlineData(24, "fixed", 59.0, "slow_revisit")]
    [InlineData(24, "fixed", 60.0, "")]
    public void Cautions_appear_only_where_they_apply(
        int hours,
        string? userType,
        double? shortestS,
        string expected
    ) =>
        Assert.Equal(
            $"{expected} uncalibrated unwanted".Trim(),
            string.Join(
                ' ',
                CautionsOf(Recorded.OneChannel(hours * 3600, 30, _ => Idle, info: new("b", userType, shortestS)))
            )
        );

    [Fact]
    public void Trouble_in_the_records_becomes_cautions()
    {
        Recorded recorded = Recorded.OneChannel(DayS, 30, s => s is > 3000 and < 9000 ? null : Idle);
        IntervalRecord first = recorded.Records[0];
        recorded.Records[0] = first with
        {
            Source = new(SourceKind.AveragedLog, "dBFS"),
            Clock = new(ClockSource.Unsynchronised),
            Hops = [first.Hops[0] with { OverloadedVisits = 3 }],
        };
        Assert.Equal(
            ["averaged", "clock_doubtful", "overload", "gaps", "uncalibrated", "unwanted"],
            CautionsOf(recorded)
        );
    }

    [Fact]
    public void Records_of_different_calibration_do_not_mix()
    {
        Recorded recorded = Recorded.OneChannel(1800, 1, _ => Busy);
        recorded.Records[1] = recorded.Records[1] with
        {
            Source = new(SourceKind.IqReceiver, "dBm") { Calibration = "a" },
        };
        Assert.Equal(["dBFS", "dBm"], recorded.Channels.Select(each => each.Channel.LevelUnit));
        Assert.Contains("mixed_calibration", CautionsOf(recorded));
    }

    internal static List<Dictionary<string, string>> Table(Recorded recorded, ResultRows per, params string[] options)
    {
        var question = Question.Parse(
            name =>
                options
                    .SingleOrDefault(option => option.StartsWith($"{name}=", StringComparison.Ordinal))
                    ?.Split('=')[1],
            null
        );
        using MemoryStream csv = new();
        _ = Answer.Write(
            question.Over([.. recorded.Records.OrderBy(record => record.StartUtc).Select(PackedRecord.Of)]),
            question,
            per,
            columns => new CsvRowWriter(csv, columns)
        );
        string[][] rows =
        [
            .. System.Text.Encoding.UTF8.GetString(csv.ToArray()).TrimEnd().Split('\n').Select(line => line.Split(',')),
        ];
        return [.. rows.Skip(1).Select(row => rows[0].Zip(row).ToDictionary())];
    }

    private static Recorded Monthly() => Recorded.OneChannel(61 * DayS, 30, s => s % (30 * DayS) >= DayS ? null
            : s % 300 < 30 * (1 + Math.Floor(s / (30 * DayS))) ? Busy
            : Idle);

    private static string[] FindingsOf(Recorded recorded) =>
        Web.Reports.Report.Build(recorded.Timeline(), new(TimeZoneInfo.Utc), null, "").Findings;

    private static string[] CautionsOf(Recorded recorded) =>
        [
            .. Web
                .Reports.Report.Build(recorded.Timeline(), new(TimeZoneInfo.Utc), null, "")
                .Cautions.Select(caution => caution.Key),
        ];
}
