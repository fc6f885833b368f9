using EdgeOccupancy.Formats.Tables;

namespace EdgeOccupancy.UnitTests;

/// <summary>The threshold is -40 dBFS.</summary>
public class UsageTests
{
    private const double DayS = 86_400;
    private const double Strong = -20;
    private const double Quiet = -60;

    [Theory]
    [InlineData(0, "assigned_but_idle")]
    [InlineData(5, "rarely_used")]
    [InlineData(60, "rarely_used")]
    [InlineData(90, "in_use")]
    public void A_licence_is_idle_only_if_it_was_never_heard(double onS, string state) =>
        Assert.Equal(state, StateOf(Recorded.OneChannel(DayS, 5, s => s < onS ? Strong : Quiet).Records));

    [Theory]
    [InlineData(900, 0.1)]
    [InlineData(12 * 3600, 5)]
    [InlineData(2 * DayS, 120)]
    public void Too_short_a_time_or_too_few_looks_do_not_show_it_idle(double durationS, double revisitS) =>
        Assert.Equal("not_enough_data", StateOf(Recorded.OneChannel(durationS, revisitS, _ => Quiet).Records));

    [Fact]
    public void A_week_that_was_observed_for_an_hour_a_day_does_not_show_it_idle() =>
        Assert.Equal(
            "not_enough_data",
            StateOf(Recorded.OneChannel(7 * DayS, 5, s => s % DayS < 3600 ? Quiet : null).Records)
        );

    [Fact]
    public void Time_under_a_neighbours_spill_does_not_show_it_idle()
    {
        var records = Recorded.OneChannel(DayS, 5, s => s < DayS / 2 ? Strong : Quiet).Records;
        static HopRecord AsSpill(HopRecord hop) =>
            hop with
            {
                TellsSpill = true,
                Channels = [hop.Channels[0] with { Spill = hop.Channels[0].Busy }],
            };

        Assert.Equal("not_enough_data", StateOf(WithHops(records, AsSpill)));
    }

    [Theory]
    [InlineData(9, "assigned_but_idle")]
    [InlineData(72, "not_enough_data")]
    public void A_channel_that_is_often_masked_is_not_shown_idle(int maskedOf180, string state)
    {
        var records = Recorded.OneChannel(3 * DayS, 5, _ => Quiet).Records;
        HopRecord Masked(HopRecord hop)
        {
            LevelHistogram levels = new((int)Quiet, (int[])[180 - maskedOf180]);
            return hop with
            {
                Channels = [hop.Channels[0] with { Levels = levels, Sums = MaskedLooks.Sums(maskedOf180) }],
            };
        }

        Assert.Equal(state, StateOf(WithHops(records, Masked)));
    }

    /// <summary>Of 86,400 looks, noise may cross the threshold in about nine, each time alone and by little.</summary>
    [Theory]
    [InlineData(9, 1, -39.5, "assigned_but_idle")]
    [InlineData(40, 1, -39.5, "rarely_used")]
    [InlineData(1, 5, -39.5, "rarely_used")]
    [InlineData(1, 1, -35, "rarely_used")]
    public void Noise_that_just_crosses_the_threshold_is_nobody(int times, int looks, double levelDb, string state)
    {
        bool IsOn(double s) => s >= 1000 && s < 1000 * (times + 1) && s % 1000 < looks;
        var records = Recorded.OneChannel(DayS, 1, s => IsOn(s) ? levelDb : -45).Records;

        Assert.Equal(state, StateOf(WithHops(records, hop => hop with { NoiseDb = -45 })));
    }

    [Fact]
    public void One_look_far_above_the_noise_is_somebody_however_high_the_threshold() =>
        Assert.Equal("rarely_used", StateOf(Recorded.OneChannel(DayS, 5, s => s == 500 ? -39.5 : Quiet).Records));

    [Fact]
    public void A_log_of_means_listens_between_its_rows_too()
    {
        Recorded log = Recorded.Import(Logs.RtlPower(Logs.Every(60, 1440), (_, _) => Logs.QuietDb, steps: 8));

        Assert.Equal("assigned_but_idle", StateOf(log.Records));
    }

    [Theory]
    [InlineData(DayS, 60, "was rarely used.", "1 assignment was rarely used")]
    [InlineData(900, 0, "was not heard, but that is too little to call it idle.", "observed too little")]
    [InlineData(DayS, 0, "was idle.", "1 assignment was idle")]
    public void The_report_says_the_same(double durationS, double onS, string overall, string assigned)
    {
        var records = Recorded.OneChannel(durationS, 5, s => s < onS ? Strong : Quiet).Records;

        string[] findings = new Asked(records, Asked.Licence(Logs.FirstHz)).Reported().Findings;

        Assert.EndsWith(overall, findings[0]);
        Assert.Contains(findings, sentence => sentence.Contains(assigned));
    }

    private static IEnumerable<IntervalRecord> WithHops(
        List<IntervalRecord> records,
        Func<HopRecord, HopRecord> change
    ) => records.Select(record => record with { Hops = [.. record.Hops.Select(change)] });

    private static string StateOf(IEnumerable<IntervalRecord> records) =>
        Assert.Single(new Asked(records, Asked.Licence(Logs.FirstHz)).Column(ResultRows.Assignment, "state"));
}
