using EdgeOccupancy.Storage;
using static EdgeOccupancy.Core.Records.ClockSource;

namespace EdgeOccupancy.UnitTests;

/// <summary>The node keeps records for 30 days, and has made one on each of 14 days.</summary>
public sealed class ExpiryTests : IDisposable
{
    private static readonly TimeSpan Day = TimeSpan.FromDays(1);
    private readonly SimulatedNode _node = new() { Retention = new(Keep: 30 * Day) };

    public ExpiryTests() => RunDays(14, Gps);

    public enum Break
    {
        None,
        Restart,
        Reboot,
        Upgrade,
    }

    public static MatrixTheoryData<int, int, Break> Leaps =>
        new([(int)Ntp, (int)Gps, (int)Rtc], [7 * 1024, 365, -365], Enum.GetValues<Break>());

    public void Dispose() => _node.Dispose();

    [Theory]
    [MemberData(nameof(Leaps))]
    public void No_record_is_deleted_on_the_word_of_a_clock_that_has_leapt(int source, int leapDays, Break before)
    {
        if (before != Break.None)
        {
            _node.Stop();
        }
        if (before is Break.Reboot or Break.Upgrade)
        {
            _node.Reboot(offFor: TimeSpan.FromMinutes(1));
        }
        if (before == Break.Upgrade)
        {
            Directory.Delete(Path.Combine(_node.Root, "clock"), recursive: true);
        }

        RunDays(1, (ClockSource)source, leapDays * Day);
        _node.Reboot(offFor: TimeSpan.FromMinutes(1));
        RunDays(1, (ClockSource)source, leapDays * Day);
        RunDays(2, Ntp);
        _node.Stop();

        Assert.Equal(_node.Looks, _node.Placed().Sum(each => each.Looks));
    }

    [Fact]
    public void With_a_steady_clock_records_go_on_their_day()
    {
        RunDays(21, Gps);

        // It is day 35. Day 4 ended 30 days and 35 min ago.
        Assert.Equal(5, FirstDay());
    }

    [Fact]
    public void After_a_long_time_switched_off_records_go_once_the_node_has_run_for_as_long_as_it_keeps_them()
    {
        _node.Reboot(offFor: 400 * Day);
        RunDays(31, Gps);

        // It is day 445, and the first after the break was 414.
        Assert.Equal(415, FirstDay());
    }

    [Fact]
    public void A_short_break_is_made_up_for_in_as_long_a_time()
    {
        _node.Reboot(offFor: 10 * Day);
        RunDays(11, Gps);

        Assert.Equal(5, FirstDay());
    }

    private int FirstDay() => (new StoreReader(_node.Root, Assert.Fail).Records().First().StartUtc - Logs.Start).Days;

    private void RunDays(int days, ClockSource source, TimeSpan error = default)
    {
        for (int day = 0; day < days; day++)
        {
            _node.Run(60, source, error);
            _node.Idle(Day);
        }
    }
}
