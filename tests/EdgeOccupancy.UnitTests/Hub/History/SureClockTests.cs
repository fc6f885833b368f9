using EdgeOccupancy.Hub.History;

namespace EdgeOccupancy.UnitTests;

/// <summary>A hub that keeps 730 days and holds one, while its own clock leaps.</summary>
[Trait("Needs", "Servers")]
public class SureClockTests
{
    private static readonly TimeSpan Day = TimeSpan.FromDays(1);
    private static readonly TimeSpan GpsRollOver = 1024 * 7 * Day;
    private static readonly DateTime Now = Logs.Start + Day;
    private static readonly List<IntervalRecord> Records = Past.Days(Archive.Node, Logs.Start, 1, seed: 1);

    private readonly LeapingTime _time = new();
    private readonly List<string> _warnings = [];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_leap_ahead_deletes_nothing_while_the_hub_runs_nor_after_a_restart(bool onPostgres)
    {
        using Archive hub = new(onPostgres) { Retention = new(730 * Day, 730 * Day) };
        SureClock clock = Start(hub);
        hub.Add(Records);
        hub.Upkeep(clock.Read());

        _time.Error = GpsRollOver;
        hub.Upkeep(Run(clock, 3 * Day));
        clock = Start(hub);
        hub.Upkeep(Run(clock, 3 * Day));
        _time.Error = TimeSpan.Zero;
        hub.Upkeep(clock.Read());

        Assert.Equal(Now + (6 * Day), clock.Read());
        Assert.Equal(Records.Count, hub.History.Records().Count());
        Assert.Equal(900.0 * Records.Count, hub.Total(Logs.Start, Now).Occupancy.CoveredS, 0.01);
        Assert.Equal(2, _warnings.Count(warning => warning.Contains("The clock says 2045-", StringComparison.Ordinal)));
    }

    [Fact]
    public void A_store_of_an_older_hub_counts_from_its_latest_record()
    {
        using Archive hub = new();
        hub.Add([Past.Record(Archive.Node, 1, Now.AddMinutes(-15), 0)]);
        _time.Error = GpsRollOver;

        Assert.Equal(Now, Start(hub).Read());
    }

    [Fact]
    public void A_stop_of_hours_is_believed_after_as_many_hours()
    {
        using Archive hub = new();
        Start(hub);
        _time.Elapsed += TimeSpan.FromHours(5);
        SureClock clock = Start(hub);

        Assert.Equal(Now.AddHours(4), Run(clock, TimeSpan.FromHours(4)));
        Assert.Equal(Now.AddHours(10), Run(clock, TimeSpan.FromHours(1)));
    }

    [Fact]
    public void A_clock_that_began_in_1970_is_believed_after_a_day_in_which_a_node_agrees()
    {
        using Archive hub = new();
        _time.Error = DateTime.UnixEpoch - Now;
        SureClock clock = Start(hub);
        _time.Error = TimeSpan.Zero;
        hub.Add([Past.Record(Archive.Node, 1, Now, 0)]);

        Assert.Equal(DateTime.UnixEpoch.AddHours(23), Run(clock, TimeSpan.FromHours(23)));
        Assert.Equal(Now + Day, Run(clock, TimeSpan.FromHours(1)));
    }

    [Fact]
    public void Brief_leaps_and_restarts_never_put_it_ahead_of_the_true_time()
    {
        using Archive hub = new();
        Random random = new(1);
        SureClock clock = Start(hub);
        for (int turn = 0; turn < 100; turn++)
        {
            // Each error lasts an hour, and is larger than that.
            _time.Error = turn % 2 * ((2 * random.Next(2)) - 1) * TimeSpan.FromHours(Math.Pow(2, random.Next(1, 18)));
            clock = random.Next(3) == 0 ? Start(hub) : clock;

            DateTime sureUtc = Run(clock, TimeSpan.FromHours(1));

            DateTime trueUtc = Now + _time.Elapsed;
            Assert.Equal(_time.Error < TimeSpan.Zero ? trueUtc + _time.Error : trueUtc, sureUtc);
        }
    }

    private SureClock Start(Archive hub)
    {
        SureClock clock = new(hub.Store, _time, _warnings.Add);
        clock.Read();
        return clock;
    }

    private DateTime Run(SureClock clock, TimeSpan length)
    {
        DateTime sureUtc = clock.Read();
        for (int hour = 0; hour < length.TotalHours; hour++)
        {
            _time.Elapsed += TimeSpan.FromHours(1);
            sureUtc = clock.Read();
        }
        return sureUtc;
    }

    /// <summary>Unlike the usual fake, it can set the date and leave the monotonic clock alone.</summary>
    private sealed class LeapingTime : TimeProvider
    {
        public TimeSpan Elapsed { get; set; }

        public TimeSpan Error { get; set; }

        public override long TimestampFrequency => TimeSpan.TicksPerSecond;

        public override long GetTimestamp() => Elapsed.Ticks;

        public override DateTimeOffset GetUtcNow() => Now + Elapsed + Error;
    }
}
