using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Node.Status;

namespace EdgeOccupancy.Node.Board;

/// <summary>The board's parts, each on a thread of its own, so that a stuck bus holds up nothing else.</summary>
internal sealed class NodeBoard : IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly TimeProvider _time;
    private readonly Sensors _sensors;
    private readonly GpsdClient? _gpsd;

    public NodeBoard(BoardSettings settings, Hardware hardware, Health health, TimeProvider time)
    {
        _time = time;
        Pins = new(settings, hardware, health);
        _sensors = new(settings, hardware, health, time.Monotonic);
        _gpsd = settings.Gpsd is null ? null : new(settings.Gpsd, health, time.Monotonic);
        TaskCompletionSource firstRead = new();
        Repeat(Sensors.Every, () =>
        {
            _sensors.Read(FromOutside() is { } better && MaySetRtc(better) ? better : null);
            firstRead.TrySetResult();
        });
        Repeat(UndervoltageWatch.Every, _sensors.Undervoltage.Poll);
        if (Pins.HasPanel || Pins.CanSwitchPower || settings.AntennaPins.Length > 0)
        {
            Repeat(Pins.Tick, Pins.Advance);
        }
        if (_gpsd is not null)
        {
            Repeat(TimeSpan.Zero, () => _gpsd.Run(_stop.Token));
        }
        // With an RTC, the very first record can have a trusted time.
        firstRead.Task.Wait(settings.Ds3231 ? TimeSpan.FromSeconds(1) : TimeSpan.Zero);
    }

    public Pins Pins { get; }

    /// <summary>A glitch that reached the RTC would outlast its source, and the next boot would trust it.</summary>
    public Func<TimeReading, bool> MaySetRtc { get; set; } = _ => true;

    public Readings Readings => _sensors.Latest;

    public GpsFix? Fix => _gpsd?.Fix;

    /// <summary>From the best source that there is: NTP, GPS, the RTC, or last the system's own guess.</summary>
    public TimeReading Time => FromOutside() ?? Readings.Rtc ?? SystemClock.Read(_time);

    public void Dispose()
    {
        _stop.Cancel();
        Task.Run(Pins.Dispose).Wait(TimeSpan.FromSeconds(1));
    }

    private TimeReading? FromOutside() =>
        SystemClock.Read(_time) is { Source: ClockSource.Ntp } system ? system : Fix?.Time;

    private void Repeat(TimeSpan every, Action work) =>
        Task.Factory.StartNew(
            () =>
            {
                do
                {
                    work();
                } while (!_stop.Token.WaitHandle.WaitOne(every));
            },
            TaskCreationOptions.LongRunning
        );
}
