using static EdgeOccupancy.Core.Records.ClockSource;

namespace EdgeOccupancy.UnitTests;

/// <summary>
/// Sources that lie, and restarts, against true time. The records are read as every release reads them.
/// </summary>
public sealed class FalseClockTests : IDisposable
{
    /// <summary>A correction places a record to within half an interval, and a look tells only its minute.</summary>
    private const double PlacedWithinS = (SimulatedNode.IntervalS / 2.0) + 60;

    private static readonly TimeSpan Rollover = TimeSpan.FromDays(7 * 1024);
    private static readonly TimeSpan TwoHours = TimeSpan.FromHours(2);
    private static readonly ClockSource[] Trusted = [Rtc, Gps, Ntp];

    private readonly SimulatedNode _node = new();

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 25)];

    public void Dispose() => _node.Dispose();

    [Theory]
    [InlineData(-7200)]
    [InlineData(-20)]
    [InlineData(600)]
    [InlineData(86_400 * 365)]
    public void A_glitch_is_told_and_changes_nothing(int errorS)
    {
        _node.Run(400, Gps);
        _node.Run(10, Gps, TimeSpan.FromSeconds(errorS));
        Assert.StartsWith("GPS gives a time", _node.Clock.Dispute);
        _node.Run(490, Gps);
        Assert.Null(_node.Clock.Dispute);

        AssertAllPlaced(withinS: 0);
        Assert.Equal([Gps, Gps, Gps], _node.Records().Select(record => record.Clock.Source));
    }

    [Theory]
    [InlineData(0, 2, -120)]
    [InlineData(0, 2, 120)]
    [InlineData(5, 700, -120)]
    [InlineData(400, 700, -120)]
    [InlineData(400, 700, 120)]
    [InlineData(400, 700, -45)]
    [InlineData(400, 700, 45)]
    public void A_leap_that_was_followed_is_undone_when_the_source_is_right_again(int rightS, int wrongS, int errorMin)
    {
        _node.Run(350, Unsynchronised);
        _node.Run(rightS, Gps);
        _node.Run(wrongS, Gps, TimeSpan.FromMinutes(errorMin));
        _node.Stop();
        _node.Run(700, Gps);

        AssertAllPlaced(PlacedWithinS);
        Assert.Matches("^GPS gives a time .* The earlier records move with it", _node.Warnings[^1]);
    }

    [Theory]
    [InlineData(-2)]
    [InlineData(2)]
    public void A_better_source_moves_what_a_wrong_RTC_dated_in_an_earlier_run(int errorH)
    {
        _node.Run(700, Rtc, TimeSpan.FromHours(errorH));
        _node.Stop();
        _node.Run(700, Gps);
        _node.Run(700, Rtc, TimeSpan.FromHours(errorH));

        AssertAllPlaced(PlacedWithinS);
    }

    [Fact]
    public void A_rollover_of_the_GPS_week_is_never_followed()
    {
        _node.Run(100, Gps);
        _node.Run(1000, Gps, Rollover);
        _node.Stop();
        _node.Run(100, Gps, Rollover);

        Assert.Contains("rollover", _node.Clock.Dispute);
        AssertAllPlaced(withinS: 0);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_step_back_is_remembered_over_a_restart(bool reboots)
    {
        _node.Run(1000, Ntp, TimeSpan.FromMinutes(10));
        _node.Run(100, Ntp);
        _node.Stop();
        if (reboots)
        {
            _node.Reboot(offFor: TimeSpan.Zero);
        }
        _node.Run(1300, Ntp);
        _node.Stop();

        // From the first stamp, at 10 min, to the end, at 40 min: each second once.
        Assert.Equal(
            Logs.Every(300, 6, Logs.Start.AddMinutes(10)).Select(start => (start, 300)),
            _node
                .Placed()
                .AggregateBy(each => each.Record.StartUtc, 0, (sum, each) => sum + each.Looks)
                .Select(each => (each.Key, each.Value))
        );
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Sleep_moves_no_earlier_record_and_an_earlier_correction_moves_no_later_one(bool isStopped)
    {
        _node.Run(400, Rtc, TwoHours);
        _node.Run(800, Ntp);
        if (isStopped)
        {
            _node.Stop();
        }
        _node.Sleep(TwoHours);
        _node.Run(900, Ntp);
        _node.Stop();

        // A running node keeps its time until the new one has held for over 30 s.
        Assert.Equal(isStopped ? 0 : 31, _node.Placed().Where(each => each.ErrorS > 0).Sum(each => each.Looks));
        Assert.Equal(2100, _node.Placed().Sum(each => each.Looks));
    }

    [Fact]
    public void The_RTC_is_set_only_from_a_time_that_has_held()
    {
        _node.Run(2, Gps);
        Assert.False(_node.Clock.Confirms(new(Gps, Logs.Start)));
        _node.Run(60, Gps);
        Assert.True(_node.Clock.Confirms(new(Gps, Logs.Start)));
        Assert.False(_node.Clock.Confirms(new(Gps, Logs.Start + TwoHours)));
    }

    [Fact]
    public void A_doubtful_boot_goes_on_from_the_last_record_and_not_from_one_that_had_a_false_date()
    {
        _node.Run(300, Gps);
        _node.Run(300, Gps, TimeSpan.FromDays(400));
        _node.Run(1500, Gps);
        _node.Reboot(offFor: TimeSpan.Zero);
        _node.Run(600, Unsynchronised);

        AssertAllPlaced(withinS: 60);
    }

    /// <summary>Glitches of any size, and leaps of any length, are all undone once the source is right again.</summary>
    [Theory]
    [MemberData(nameof(Seeds))]
    [Trait("Speed", "Slow")]
    public void Random_glitches_leaps_restarts_and_sources_leave_every_look_at_its_true_time(int seed)
    {
        Random random = new(seed);
        for (int boot = 0; boot < 2; boot++)
        {
            ClockSource source = Trusted[random.Next(3)];
            _node.SystemError = Leap(random);
            _node.Run(random.Next(2) * random.Next(400), Unsynchronised);
            _node.Run(random.Next(2) * random.Next(1, 20), source, Leap(random));
            _node.Run(60, source);
            for (int k = 0; k < 6; k++)
            {
                Disturb(random, source, longError: Leap(random));
                source = Trusted[random.Next(Array.IndexOf(Trusted, source), 3)];
                _node.Run(random.Next(40, 200), source);
            }
            _node.Reboot(TimeSpan.FromSeconds(random.Next(30, 600)));
        }

        AssertAllPlaced(PlacedWithinS);
    }

    /// <summary>
    /// No release can move a trusted record by less than half an hour, so such steps can only leave gaps.
    /// </summary>
    [Theory]
    [MemberData(nameof(Seeds))]
    [Trait("Speed", "Slow")]
    public void Random_small_steps_and_restarts_record_no_time_twice(int seed)
    {
        const int MostErrorS = 400;
        Random random = new(seed);
        ClockSource source = Trusted[random.Next(3)];
        _node.Run(60, source);
        for (int k = 0; k < 12; k++)
        {
            Disturb(random, source, longError: TimeSpan.FromSeconds(random.Next(-MostErrorS, MostErrorS)));
            if (random.Next(3) == 0)
            {
                _node.Kill();
            }
            if (random.Next(5) == 0)
            {
                _node.Reboot(TimeSpan.FromSeconds(random.Next(60)));
            }
            _node.Run(random.Next(40, 200), source);
        }
        // Long enough for any wait to end, and for a whole interval after it.
        _node.Run(MostErrorS + (2 * SimulatedNode.IntervalS), source);
        _node.Stop();

        var spans = _node
            .Records()
            .Select(record => (From: record.StartUtc.AddSeconds(record.Hops[0].FirstVisitS), To: record.LastVisitUtc))
            .Order()
            .ToList();
        Assert.All(spans.Zip(spans.Skip(1)), pair => Assert.True(pair.First.To < pair.Second.From, $"{pair}"));
        Assert.All(_node.Placed(), each => Assert.InRange(each.ErrorS, 0, MostErrorS + 60));
        var lastWhole = _node.Placed().GroupBy(each => each.Record.StartUtc).SkipLast(1).Last();
        Assert.Equal((300, 0), (lastWhole.Sum(each => each.Looks), lastWhole.Max(each => each.ErrorS)));
    }

    private static TimeSpan Leap(Random random)
    {
        // Shorter leaps may be waited out, and leave gaps.
        // A date 1,024 weeks early is before the build, so no source passes it on.
        TimeSpan[] leaps = [TimeSpan.FromHours(3), TimeSpan.FromDays(1), TimeSpan.FromDays(365)];
        return random.Next(9) == 0 ? Rollover : leaps[random.Next(leaps.Length)] * (random.Next(2) == 0 ? 1 : -1);
    }

    private void Disturb(Random random, ClockSource source, TimeSpan longError)
    {
        void PerhapsRestart()
        {
            if (random.Next(3) == 0)
            {
                _node.Stop();
                _node.Idle(TimeSpan.FromSeconds(random.Next(20)));
            }
        }
        PerhapsRestart();
        switch (random.Next(4))
        {
            case 0:
                TimeSpan error = random.Next(2) == 0 ? Leap(random) : TimeSpan.FromSeconds(random.Next(-1500, 1500));
                _node.Run(random.Next(1, 25), source, error);
                break;
            case 1:
                _node.Run(random.Next(1, 300), Unsynchronised);
                break;
            default:
                _node.Run(random.Next(1, 300), source, longError);
                PerhapsRestart();
                _node.Run(random.Next(1, 100), source, longError);
                break;
        }
        PerhapsRestart();
    }

    private void AssertAllPlaced(double withinS)
    {
        _node.Stop();
        var placed = _node.Placed().ToList();
        Assert.All(placed, each =>
            Assert.True(
                each.ErrorS <= withinS,
                $"{each.TrueUtc:s} lies in {each.Record.StartUtc:s}, {each.Record.Clock}"
            )
        );
        Assert.Equal(_node.Looks, placed.Sum(each => each.Looks));
    }
}
