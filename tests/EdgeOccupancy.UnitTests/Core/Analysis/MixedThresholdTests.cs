using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Formats.Tables;

namespace EdgeOccupancy.UnitTests;

/// <summary>A steady carrier at -39.5 dBFS, over noise at -60 dBFS.</summary>
public class MixedThresholdTests
{
    public static TheoryData<double, bool, double, bool> Changes { get; } =
        new()
        {
            { -50, false, -30, false },
            { 10, true, 30, true },
            { -50, false, 30, true },
        };

    [Theory]
    [MemberData(nameof(Changes))]
    public void Two_rules_give_a_flag_and_a_caution_and_no_threshold(
        double firstDb,
        bool isFirstMargin,
        double nextDb,
        bool isNextMargin
    )
    {
        IntervalRecord[] records = [Carrier(0, new(firstDb, isFirstMargin)), Carrier(1, new(nextDb, isNextMargin))];
        Asked asked = new(records);
        Asked joined = new(records) { ResolutionS = 1800 };

        Assert.Equal(["50"], asked.Column(ResultRows.Channel, "occupancy_pct"));
        Assert.Equal([""], asked.Column(ResultRows.Channel, "threshold_db"));
        Assert.Equal(["mixed_threshold"], asked.Column(ResultRows.Channel, "flags"));
        Assert.Contains("mixed_threshold", asked.Cautions(ResultRows.Channel));
        Assert.Equal(["-50", "-30"], asked.Column(ResultRows.Interval, "threshold_db"));
        Assert.Equal([""], joined.Column(ResultRows.Interval, "threshold_db"));
        Assert.Equal(["mixed_threshold"], joined.Column(ResultRows.Interval, "flags"));
    }

    [Fact]
    public void The_report_names_the_thresholds_that_were_used()
    {
        var report = new Asked([Carrier(0, ThresholdRule.Fixed(-50)), Carrier(1, ThresholdRule.Margin(30))]).Reported();

        Assert.Null(report.Channels[0].ThresholdDb);
        Assert.Equal("not the same throughout: fixed at -50 dBFS; 30 dB above the noise floor", report.ThresholdRule);
        Assert.Contains(report.Cautions, caution => caution.Key == "mixed_threshold");
    }

    [Theory]
    [MemberData(nameof(Changes))]
    public void Stored_roll_ups_still_tell_two_rules_apart(
        double firstDb,
        bool isFirstMargin,
        double nextDb,
        bool isNextMargin
    )
    {
        Tally sum = Stored(Carrier(0, new(firstDb, isFirstMargin)));

        sum.Add(Stored(Carrier(4, new(nextDb, isNextMargin))));

        Assert.Equal(double.NaN, sum.ThresholdDb);
        Assert.Equal(["mixed_threshold"], sum.Flags.Names());
    }

    [Fact]
    public void Roll_ups_that_state_no_rule_are_told_apart_by_their_records()
    {
        IntervalRecord[] records = [Carrier(0, ThresholdRule.Fixed(-50)), Carrier(4, ThresholdRule.Fixed(-30))];
        RollUp[] hours = [.. records.Select(record => AsReleased(RollUp(record)))];

        Summary summary = new(new(hours, new Question(TimeZoneInfo.Utc)), TimeZoneInfo.Utc);

        Assert.Equal(double.NaN, summary.Channels[0].Total.ThresholdDb);
    }

    [Fact]
    public void An_hour_in_which_the_threshold_changed_keeps_both()
    {
        IntervalRecord[] records = [Carrier(0, ThresholdRule.Fixed(-50)), Carrier(1, ThresholdRule.Fixed(-30))];

        RollUp hour = RollUpMaker.Of(Logs.Start, [], records);

        Assert.Equal([-50.0, -30.0], hour.Records.Select(record => record.Unpack().Hops[0].ThresholdDb));
        Assert.Equal(double.NaN, hour.Bands[0].Figures.Alone.ThresholdDb);
    }

    [Fact]
    public void Judged_again_at_one_level_they_are_not_mixed()
    {
        Asked asked = new([Carrier(0, ThresholdRule.Fixed(-50)), Carrier(1, ThresholdRule.Fixed(-30))])
        {
            ThresholdDb = -50,
        };

        Assert.Equal(["100"], asked.Column(ResultRows.Channel, "occupancy_pct"));
        Assert.Equal(["-50"], asked.Column(ResultRows.Channel, "threshold_db"));
        Assert.DoesNotContain("mixed_threshold", asked.Cautions(ResultRows.Channel));
    }

    [Fact]
    public void One_margin_over_a_changing_floor_is_one_rule()
    {
        Asked asked = new([Carrier(0, ThresholdRule.Margin(5)), Carrier(1, ThresholdRule.Margin(5), noiseDb: -56)]);

        Assert.Equal(["-53"], asked.Column(ResultRows.Channel, "threshold_db"));
        Assert.DoesNotContain("mixed_threshold", asked.Cautions(ResultRows.Channel));
    }

    private static RollUp RollUp(IntervalRecord record) => RollUpMaker.Of(record.StartUtc, [], [record]);

    private static double[] NumbersOf(Tally tally)
    {
        double[] numbers = new double[Tally.NumberCount];
        tally.ToNumbers(numbers);
        return numbers;
    }

    private static Tally Stored(IntervalRecord record) =>
        Tally.FromNumbers(NumbersOf(RollUp(record).Channels[0].Figures.Alone));

    /// <summary>Earlier releases stored 1 for a channel that is listed.</summary>
    private static RollUp AsReleased(RollUp hour)
    {
        var (channel, figures) = hour.Channels[0];
        double[] numbers = NumbersOf(figures.Alone);
        numbers[7] = 1;
        Tally released = Tally.FromNumbers(numbers);
        return hour with { Channels = [(channel, new(released, released))] };
    }

    private static IntervalRecord Carrier(int interval, ThresholdRule rule, double noiseDb = -60)
    {
        Recorded recorded = new();
        Band band = new(new("band"), [new(Logs.FirstHz, Logs.StepHz)], rule);
        Layout layout = new([band], new(1));
        Look look = Recorded.LookAt(layout.Add(0, new(band, [.. band.Channels])), noiseDb);
        Pipeline pipeline = recorded.Pipeline(layout);
        foreach (DateTime utc in Logs.Every(1, 900, Logs.Start.AddSeconds(900 * interval)))
        {
            look.Groups[0].LevelsDb[0] = -39.5f;
            pipeline.Add(look, utc);
        }
        pipeline.Close();
        return recorded.Records[0];
    }
}
