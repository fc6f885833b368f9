namespace EdgeOccupancy.Node.Board;

/// <summary>
/// The Pi's own alarm. Every 2 s the kernel asks the firmware whether there was a dip since it last asked, and
/// overwrites the alarm with the answer. So a single dip shows for 2 s only.
/// </summary>
internal sealed class UndervoltageWatch(Sysfs sysfs, Func<TimeSpan> monotonic)
{
    public static readonly TimeSpan Every = TimeSpan.FromSeconds(0.5);

    /// <summary>Long enough to be in a status, and to make one fault of a supply that dips now and then.</summary>
    public static readonly TimeSpan HeldFor = TimeSpan.FromMinutes(10);

    private readonly Lock _gate = new();
    private string? _monitor;
    private TimeSpan? _dippedAt;

    /// <summary>Whether there was a dip lately. Null where the board has no alarm.</summary>
    public bool? Read()
    {
        lock (_gate)
        {
            _monitor ??= Array.Find(sysfs.Directories("class/hwmon"), each => sysfs.Text($"{each}/name") == "rpi_volt");
            double? alarm = ReadAlarm();
            if (monotonic() - _dippedAt < HeldFor)
            {
                return true;
            }
            return alarm is null ? null : false;
        }
    }

    /// <summary>Call at least as often as <see cref="Every"/>. It costs nothing on a board without the alarm.</summary>
    public void Poll()
    {
        lock (_gate)
        {
            ReadAlarm();
        }
    }

    private double? ReadAlarm()
    {
        double? alarm = _monitor is null ? null : sysfs.Number($"{_monitor}/in0_lcrit_alarm");
        if (alarm is null)
        {
            // A driver that is loaded again may get another number.
            _monitor = null;
        }
        else if (alarm != 0)
        {
            _dippedAt = monotonic();
        }
        return alarm;
    }
}
