using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.UnitTests;

/// <summary>
/// The board boots at <see cref="Logs.Start"/>, true time, and looks once a second. The channel is busy in the second
/// quarter hour alone.
/// </summary>
public sealed class ClockTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(-20 * 86_400, (int)ClockSource.Ntp)]
    [InlineData(3 * 3600, (int)ClockSource.Gps)]
    [InlineData(-1800, (int)ClockSource.Rtc)]
    [InlineData(0, (int)ClockSource.Ntp)]
    public void When_the_true_time_arrives_what_came_before_is_placed_by_it(int errorS, int source)
    {
        var intervals = Boot("a", 7200, s => s < 3000 ? Wrong(errorS) : new((ClockSource)source, Logs.Start));

        Assert.Equal(Logs.Every(900, 8), intervals.Select(each => each.Start));
        Assert.Equal([0, 900, 0, 0, 0, 0, 0, 0], intervals.Select(each => each.Cell.Busy));
        Assert.All(intervals, each =>
            Assert.Equal((900, false), (each.Cell.Observations, each.Cell.Flags.HasFlag(Quality.ClockDoubtful)))
        );
        Assert.Equal(
            (true, false),
            (
                intervals[0].Cell.Flags.HasFlag(Quality.ClockCorrected),
                intervals[7].Cell.Flags.HasFlag(Quality.ClockCorrected)
            )
        );
    }

    [Fact]
    public void A_doubtful_clock_that_is_set_back_moves_its_records_and_stays_doubtful()
    {
        var intervals = Boot("a", 7200, s => Wrong(s < 3600 ? 1800 : 0));
        Assert.Equal(
            Logs.Every(900, 8).Select(start => (start, 900L, true)),
            intervals.Select(each =>
                (each.Start, each.Cell.Observations, each.Cell.Flags.HasFlag(Quality.ClockDoubtful))
            )
        );
    }

    [Theory]
    [InlineData(-600, 6600)]
    [InlineData(-7200, 7200)]
    [InlineData(1800, 7200)]
    public void A_step_of_a_trusted_clock_doubles_no_time_and_invents_none(int stepS, int observations)
    {
        var intervals = Boot("a", 7200, s => new(ClockSource.Ntp, Logs.Start.AddSeconds(s < 3600 ? -stepS : 0)));

        Assert.Equal(observations, intervals.Sum(each => each.Cell.Observations));
        Assert.All(intervals, each => Assert.InRange(each.Cell.Observations, 1, 900));
        Assert.Equal(900, intervals.Sum(each => each.Cell.Busy));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(900)]
    public void A_source_that_is_two_hours_early_for_a_while_misplaces_nothing(int wrongS)
    {
        bool IsWrong(int s) => s >= 3600 && s < 3600 + wrongS;
        var intervals = Boot("a", 7200, s => new(ClockSource.Gps, Logs.Start.AddHours(IsWrong(s) ? -2 : 0)));

        Assert.Equal(Logs.Every(900, 8), intervals.Select(each => each.Start));
        Assert.Equal([0, 900, 0, 0, 0, 0, 0, 0], intervals.Select(each => each.Cell.Busy));
        Assert.All(intervals, each => Assert.Equal(900, each.Cell.Observations));
    }

    [Fact]
    public void A_boot_whose_clock_has_fallen_behind_the_store_goes_on_after_it()
    {
        Boot("a", 3600, _ => Wrong(0));
        var intervals = Boot("b", 3600, _ => Wrong(-86_400));

        Assert.Equal((Logs.Start, 7200), (intervals[0].Start, intervals.Sum(each => each.Cell.Observations)));
        Assert.All(intervals, each => Assert.InRange(each.Cell.Observations, 899, 901));
    }

    [Fact]
    public void Losing_the_source_keeps_the_time_and_drift_is_followed_without_a_step()
    {
        NodeClock clock = new("a", new(ClockSource.Rtc, Logs.Start), default, null);
        for (int s = 0; s < 86_400; s++)
        {
            Assert.Null(
                clock.Follow(
                    s % 1000 < 100 ? Wrong(-5000) : new(ClockSource.Rtc, Logs.Start.AddSeconds(-50e-6 * s)),
                    TimeSpan.FromSeconds(s),
                    () => Assert.Fail("It stepped.")
                )
            );
        }
        Assert.Equal(-4.32, (clock.ToUtc(default) - Logs.Start).TotalSeconds, 0.01);
    }

    [Theory]
    [InlineData("first Monday", "2026-03-03T12:00", "2026-04-05T22:00")]
    [InlineData("first Monday", "2026-03-02T12:00", "2026-03-01T23:00")]
    [InlineData("last friday", "2026-05-01T12:00", "2026-05-28T22:00")]
    [InlineData("7d", "2026-03-30T12:00", "2026-04-01T22:00")]
    [InlineData("36h", "2026-01-02T00:00", "2026-01-02T11:00")]
    [InlineData("7d", "2025-06-01T00:00", "2025-12-31T23:00")]
    [InlineData(null, "2026-01-01T22:59", "2025-12-31T23:00")]
    [InlineData(null, "2026-01-01T23:00", null)]
    public void A_schedule_keeps_its_local_time(string? repeat, string nowUtc, string? startUtc)
    {
        Schedule schedule = ConfigurationTests
            .Read(
                "[node]\nid = 'n'\ndata_dir = 'd'\n[site]\ntimezone = 'Europe/Berlin'\n[[band]]\n"
                    + "preset = 'pmr'\n[schedule]\nstart = 2026-01-01T00:00:00\nduration = '24h'\n"
                    + $"{(repeat is null ? "" : $"repeat = '{repeat}'")}"
            )
            .Schedule!;
        Assert.Equal(
            startUtc,
            schedule
                .CampaignAt(Core.Text.UtcTime.Parse(nowUtc, TimeZoneInfo.Utc))
                ?.FromUtc.ToString("yyyy-MM-ddTHH:mm", null)
        );
    }

    private static TimeReading Wrong(int errorS) => new(ClockSource.Unsynchronised, Logs.Start.AddSeconds(errorS));

    private List<(DateTime Start, Tally Cell)> Boot(string id, int seconds, Func<int, TimeReading> source)
    {
        using (var store = StoreWriter.ForNode(new(_scratch.Root), "n", Assert.Fail))
        {
            NodeClock clock = new(
                id,
                source(0),
                default,
                new StoreReader(_scratch.Root, Assert.Fail).Latest()?.LastVisitUtc
            );
            Microsoft.Extensions.Time.Testing.FakeTimeProvider time = new(DateTimeOffset.MinValue);
            HopPlan plan = Planner.ForLevels(
                [new(new("b"), [new(Logs.FirstHz, Logs.StepHz)], ThresholdRule.Fixed(-40))],
                1
            );
            RecordHeader header = new(900, new(SourceKind.LevelReceiver, "dB"), Site.Unknown, clock.Stamp);
            Receivers.LevelLookSource receiver = new(plan, 1, time, () => new Keyed(time));
            void Store(Entry entry) => store.Add(entry);
            Node.Measuring.LivePipeline pipeline = new(new(receiver.Layout, header, Store), clock, time, Store);
            receiver.Open();
            for (int s = 0; s < seconds; s++, time.Advance(TimeSpan.FromSeconds(1)))
            {
                pipeline.Follow(source(s));
                var (look, takenAt) = receiver.Take(Visit.To(plan.Hops, 0));
                pipeline.Add(look, takenAt);
            }
            pipeline.Close(forGood: true);
            store.Flush();
        }
        return
        [
            .. new Timeline(new StoreReader(_scratch.Root, Assert.Fail).Records())
                .Slices()
                .Select(slice => (slice.StartUtc, slice.Cells[0])),
        ];
    }

    private sealed class Keyed(TimeProvider time) : Receivers.ILevelReceiver
    {
        public Source Source { get; } = new(SourceKind.LevelReceiver, "dB");

        public bool Read(Channel[] channels, Span<float> levelsDb)
        {
            levelsDb[0] = time.Monotonic().TotalSeconds is >= 900 and < 1800 ? -30 : -50;
            return true;
        }

        public void Dispose() { }
    }
}
