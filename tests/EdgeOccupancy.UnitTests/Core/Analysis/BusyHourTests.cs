using EdgeOccupancy.Formats.Tables;

namespace EdgeOccupancy.UnitTests;

public class BusyHourTests
{
    private const double Busy = -30;
    private const double Idle = -50;
    private const double DayS = 86_400;

    [Theory]
    [InlineData(10, 900, 0)]
    [InlineData(10, 900, 195)]
    [InlineData(60, 60, 0)]
    [InlineData(60, 60, 195)]
    [InlineData(1, 10, 0)]
    [InlineData(300, 300, 195)]
    public void Like_mornings_get_like_busy_hours(double revisitS, int intervalS, int busyFromMinute)
    {
        double? Level(double s)
        {
            double minute = ((s % DayS) - (8 * 3600)) / 60;
            bool isBusy = minute >= busyFromMinute && minute < busyFromMinute + 45;
            return minute is < 0 or >= 240 ? null
                : isBusy ? Busy
                : Idle;
        }
        Recorded mornings = Recorded.OneChannel(3 * DayS, revisitS, Level, intervalS);

        Assert.Equal(
            ["75", "75", "75"],
            AnalysisTests.Table(mornings, ResultRows.Day).Select(row => row["busy_hour_pct"])
        );
        Assert.Equal(75, mornings.Channels[0].BusyHour.Occupancy.Percent, 1e-6);
    }

    [Fact]
    public void An_hour_does_not_hang_over_the_time_before_a_channel_joined_the_plan()
    {
        Recorded early = Recorded.OneChannel(4 * 3600, 10, _ => Idle);
        Recorded late = Recorded.OneChannel(4 * 3600, 10, s => s < 3600 ? null
            : s < 6300 ? Busy
            : Idle);
        early.Records.AddRange(
            late.Records.Select(record => record with { Hops = [record.Hops[0] with { BandwidthHz = 25_000 }] })
        );

        Assert.Equal([0, 75], early.Channels.Select(each => each.BusyHour.Occupancy.Percent));
    }

    [Fact]
    public void A_day_with_no_whole_hour_gets_all_that_was_measured_of_one()
    {
        // 45 minutes on each day, of which the last 30 are busy.
        Recorded recorded = Recorded.OneChannel(2 * DayS, 10, s => (s % DayS) switch
            {
                < 3600 => null,
                < 4500 => Idle,
                < 6300 => Busy,
                _ => null,
            });

        Assert.Equal(
            ["66.6667 2026-03-16T01:00:00Z", "66.6667 2026-03-17T01:00:00Z"],
            AnalysisTests
                .Table(recorded, ResultRows.Day)
                .Select(row => $"{row["busy_hour_pct"]} {row["busy_hour_start_utc"]}")
        );
    }
}
