using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Node.Board;
using EdgeOccupancy.Node.Status;
using Microsoft.Extensions.Time.Testing;

namespace EdgeOccupancy.UnitTests;

/// <summary>Registers are as in the DS3231's data sheet. 2091 is after any build, and 2007 before.</summary>
public sealed class TimeSourceTests : IDisposable
{
    private static readonly DateTime Day = new(2091, 3, 16, 0, 0, 0, DateTimeKind.Utc);
    private readonly Scratch _root = new();
    private readonly StandInChip _chip = new();
    private readonly Health _health = new(_ => { }, _ => { });
    private readonly Sensors _sensors;

    public TimeSourceTests()
    {
        Hardware hardware = new(_ => new StandInGpio(), (_, _) => _chip, () => { }, _root.Root);
        _sensors = new(new() { Ds3231 = true }, hardware, _health, () => default);
    }

    public void Dispose()
    {
        _chip.Dispose();
        _root.Dispose();
    }

    /// <summary>In the hours, 0x40 is 12-hour mode and then 0x20 is PM. In the month, 0x80 is the century.</summary>
    [Theory]
    [InlineData(0x12, 0x83, 12)]
    [InlineData(0x23, 0x03, 23)]
    [InlineData(0x40 | 0x12, 0x03, 0)]
    [InlineData(0x40 | 0x11, 0x83, 11)]
    [InlineData(0x60 | 0x12, 0x03, 12)]
    [InlineData(0x60 | 0x11, 0x03, 23)]
    public void The_RTC_is_read_whoever_has_set_it(byte hours, byte month, int hour)
    {
        _chip.Set(0, 0x56, 0x34, hours, 6, 0x16, month, 0x91);

        _sensors.Read(better: null);

        Assert.Equal(new TimeReading(ClockSource.Rtc, Day + new TimeSpan(0, hour, 34, 56, 500)), _sensors.Latest.Rtc);
    }

    [Theory]
    [InlineData("56341206168391", 0x88, "battery")]
    [InlineData("56341206168307", 0x08, "built")]
    [InlineData("56341206300291", 0x08, "no valid")]
    [InlineData("1A341206168391", 0x08, "no valid")]
    [InlineData("56344006168391", 0x08, "no valid")]
    [InlineData("FFFFFFFFFFFFFF", 0x08, "no valid")]
    public void An_RTC_that_cannot_be_right_is_not_trusted_until_a_better_clock_sets_it(
        string registers,
        byte status,
        string cause
    )
    {
        _chip.Set(0, Convert.FromHexString(registers)).Set(0x0F, status);

        _sensors.Read(better: null);
        Assert.Null(_sensors.Latest.Rtc);
        Assert.Contains(cause, _health[Part.Rtc]);

        _sensors.Read(new(ClockSource.Gps, Day.AddHours(19)));
        // A Friday. The century bit is set, since the released node takes a clear one for 19xx.
        Assert.Equal("00001906168391", Convert.ToHexString(_chip.Registers, 0, 7));
        Assert.Equal((0x08, null), (_chip.Registers[0x0F], _health[Part.Rtc]));
    }

    [Theory]
    [InlineData(2091, true)]
    [InlineData(2007, false)]
    public void NTP_is_not_trusted_with_a_date_before_the_build(int year, bool isTrusted)
    {
        FakeTimeProvider time = new(new(year, 3, 16, 0, 0, 0, TimeSpan.Zero));
        Assert.Equal(isTrusted, SystemClock.Read(time, isSynchronised: () => true).IsTrusted);
    }

    [Fact]
    public void The_build_is_not_dated_in_the_future() => Assert.True(BuildDate.Allows(DateTime.UtcNow));

    [Fact]
    public async Task An_endless_line_from_gpsd_is_a_fault()
    {
        using System.Net.Sockets.TcpListener gpsd = new(System.Net.IPAddress.Loopback, 0);
        using NodeBoard board = BoardWith(gpsd);
        using var client = await gpsd.AcceptTcpClientAsync();

        client.GetStream().Write(new byte[(64 << 10) + 1]);

        Wait.Until(() => _health[Part.Gps] is not null, () => "the fault");
        Assert.Contains("more than 64 kB", _health[Part.Gps]);
    }

    [Theory]
    [InlineData(2091, true)]
    [InlineData(2007, false)]
    public async Task A_GPS_that_has_missed_a_rollover_of_its_week_gives_the_position_alone(int year, bool isTrusted)
    {
        using System.Net.Sockets.TcpListener gpsd = new(System.Net.IPAddress.Loopback, 0);
        using NodeBoard board = BoardWith(gpsd);
        using var client = await gpsd.AcceptTcpClientAsync();
        string report = $$"""{"class":"TPV","mode":3,"lat":52.5,"lon":-5.25,"time":"{{year}}-03-16T00:00:00Z"}""";

        client.GetStream().Write(System.Text.Encoding.ASCII.GetBytes($"{report}\n"));
        Wait.Until(() => board.Fix is not null, () => "a fix");

        Assert.Equal((52.5, isTrusted), (board.Fix!.LatitudeDeg, board.Time.IsTrusted));
        Wait.Until(() => isTrusted || _health[Part.Gps]?.Contains("built") == true, () => "the fault");
    }

    private NodeBoard BoardWith(System.Net.Sockets.TcpListener gpsd)
    {
        gpsd.Start();
        Hardware hardware = new(_ => new StandInGpio(), (_, _) => _chip, () => { }, _root.Root);
        BoardSettings settings = new() { Gpsd = new($"tcp://{gpsd.LocalEndpoint}") };
        // A system clock of the year 2000 is not trusted, even on a machine with NTP.
        return new(settings, hardware, _health, new FakeTimeProvider());
    }
}
