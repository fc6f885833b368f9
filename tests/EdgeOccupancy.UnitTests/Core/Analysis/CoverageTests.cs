using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Formats.Tables;
using EdgeOccupancy.Web.Reports;

namespace EdgeOccupancy.UnitTests;

public class CoverageTests
{
    private const double DayS = 86_400;
    private const double Idle = -50;

    /// <summary>The log begins on 16 March. This has that day and the 22nd.</summary>
    private static Recorded TwoDaysOfSeven =>
        Recorded.OneChannel(7 * DayS, 30, s => s is < DayS or >= 6 * DayS ? Idle : null);

    [Theory]
    [InlineData("", 200 / 7.0)]
    [InlineData("from=2026-03-16 to=2026-03-23", 200 / 7.0)]
    [InlineData("from=2026-03-15 to=2026-03-25", 20)]
    [InlineData("from=2026-03-13", 20)]
    [InlineData("to=2026-03-26", 20)]
    [InlineData("from=2026-03-15T23:50 to=2026-03-22T23:50", 200 / 7.0)]
    [InlineData("split=2026-03-20", 100)]
    [InlineData("split=2026-03-22 to=2026-03-25", 50)]
    [InlineData("split=2026-03-16T12:00", 200 / 7.0)]
    public void An_outage_stays_in_the_period_unless_a_split_explains_it(string options, double expectedPct) =>
        Assert.Equal(expectedPct, CoveredPct(TwoDaysOfSeven, options), 0.01);

    [Fact]
    public void A_pause_that_the_schedule_explains_is_left_out_but_a_missed_campaign_is_not()
    {
        // From 08:10 to 12:10 on each of five days.
        const double FromS = (8 * 3600) + 600;
        Schedule daily = new(
            Logs.Start.AddSeconds(FromS),
            TimeSpan.FromHours(4),
            new(TimeSpan.FromDays(1)),
            TimeZoneInfo.Utc
        );
        Recorded Scheduled(Func<int, bool> isAliveOnDay)
        {
            bool IsMeasuring(double s) =>
                s % DayS is >= FromS and < FromS + (4 * 3600) && isAliveOnDay((int)(s / DayS));
            Recorded recorded = Recorded.OneChannel(5 * DayS, 10, s => IsMeasuring(s) ? Idle : null);
            return Recorded.Of(recorded.Records.Select(record => record with { Schedule = daily }));
        }

        Assert.Equal(100, CoveredPct(Scheduled(_ => true), "from=2026-03-10 to=2026-03-21"), 0.01);
        Assert.Equal(60, CoveredPct(Scheduled(day => day is not (1 or 2)), ""), 0.01);
        Assert.Equal(80, CoveredPct(Scheduled(day => day < 4), "to=2026-03-21"), 0.01);
        Assert.DoesNotContain(FindingsOf(Scheduled(_ => true)), sentence =>
            sentence.StartsWith("Nothing", StringComparison.Ordinal)
        );
        Assert.Contains(
            "Nothing was observed for 4 h, from 08:10 on 18 March 2026 to 12:10 on 18 March 2026. "
                + "The figures say nothing of that time.",
            FindingsOf(Scheduled(day => day != 2))
        );
    }

    [Fact]
    public void The_report_names_every_long_gap()
    {
        Assert.Contains("5 days, from 00:00 on 17 March 2026 to 00:00 on 22 March 2026", FindingsOf(TwoDaysOfSeven)[1]);

        string[] ofMornings = FindingsOf(Recorded.OneChannel(8 * DayS, 30, s => s % DayS < DayS / 2 ? Idle : null));
        Assert.Contains("3.5 days, in 7 gaps", ofMornings[1]);
        Assert.All(Enumerable.Range(16, 7), day =>
            Assert.Contains($"from 12:00 on {day} March 2026 to 00:00 on {day + 1}", ofMornings[^1])
        );
    }

    private static double CoveredPct(Recorded recorded, string options) =>
        double.Parse(AnalysisTests.Table(recorded, ResultRows.Channel, options.Split(' '))[0]["covered_pct"], null);

    private static string[] FindingsOf(Recorded recorded) =>
        Report.Build(recorded.Timeline(), new(TimeZoneInfo.Utc), null, "").Findings;
}
