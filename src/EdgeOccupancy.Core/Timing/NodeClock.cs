using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Timing;

/// <summary>What some source says the time is, as the UTC of the monotonic clock's zero.</summary>
internal readonly record struct TimeReading(ClockSource Source, DateTime ZeroUtc)
{
    public bool IsTrusted => Source != ClockSource.Unsynchronised;
}

/// <summary>
/// Places monotonic times in UTC. A source only ever supplies the offset, so no setting of a clock can stretch a
/// duration.
/// docs/faults.md says what each kind of step does.
/// </summary>
internal sealed class NodeClock
{
    /// <summary>
    /// An RTC counts whole seconds, and a GPS reports late, so smaller differences are worked off slowly instead.
    /// </summary>
    private static readonly TimeSpan SmallestStep = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan SlewPerCheck = TimeSpan.FromMilliseconds(0.5);
    private static readonly TimeSpan LongestHold = TimeSpan.FromHours(1);

    private readonly string _bootId;
    private TimeReading _inUse;
    private DateTime _systemZeroUtc;
    private TimeSpan _holdUntil;

    /// <param name="storedUntilUtc">
    /// A doubtful clock that says it is earlier than this has gone back, so time goes on from here instead.
    /// </param>
    public NodeClock(string bootId, TimeReading reading, TimeSpan now, DateTime? storedUntilUtc)
    {
        _bootId = bootId;
        _systemZeroUtc = reading.ZeroUtc;
        _inUse = reading;
        if (!reading.IsTrusted && reading.ZeroUtc + now < storedUntilUtc)
        {
            _inUse = reading with { ZeroUtc = storedUntilUtc.Value - now };
        }
    }

    public ClockSource Source => _inUse.Source;

    public bool IsTrusted => _inUse.IsTrusted;

    public DateTime ToUtc(TimeSpan monotonic) => _inUse.ZeroUtc + monotonic;

    public ClockStamp Stamp(DateTime startUtc) => new(Source, _bootId, (startUtc - _inUse.ZeroUtc).TotalSeconds);

    /// <summary>
    /// After a trusted clock stepped back, this time has been recorded already, and must not be again.
    /// </summary>
    public bool IsRepeating(TimeSpan monotonic) => monotonic < _holdUntil;

    /// <summary>For records that an earlier run made in this boot, while the time was doubtful.</summary>
    public ClockCorrection? ForEarlierRun(TimeSpan now) =>
        _inUse.ZeroUtc == _systemZeroUtc ? new(_bootId, _inUse.ZeroUtc, now.TotalSeconds, IsTrusted) : null;

    /// <summary>Call about once a second, with the best source there is.</summary>
    /// <param name="beforeStep">Closes what was measured by the old time.</param>
    /// <returns>The correction for earlier records, when they need one.</returns>
    public ClockCorrection? Follow(TimeReading reading, TimeSpan now, Action beforeStep)
    {
        // A source that falls silent leaves a clock that is still far better than a doubtful one.
        if (!reading.IsTrusted && (IsTrusted || (reading.ZeroUtc - _systemZeroUtc).Duration() < SmallestStep))
        {
            return null;
        }
        TimeSpan step = reading.ZeroUtc - _inUse.ZeroUtc;
        bool wasTrusted = IsTrusted;
        bool overrules = wasTrusted && step < -LongestHold;
        if (step.Duration() < SmallestStep)
        {
            long slewTicks = Math.Clamp(step.Ticks, -SlewPerCheck.Ticks, SlewPerCheck.Ticks);
            _inUse = reading with { ZeroUtc = _inUse.ZeroUtc.AddTicks(slewTicks) };
        }
        else
        {
            beforeStep();
            if (overrules)
            {
                _holdUntil = default;
            }
            else if (wasTrusted)
            {
                TimeSpan holdFrom = _holdUntil > now ? _holdUntil : now;
                _holdUntil = holdFrom - step;
            }
            _inUse = reading;
        }
        _systemZeroUtc = reading.ZeroUtc;
        return !wasTrusted || overrules ? new(_bootId, _inUse.ZeroUtc, now.TotalSeconds, IsTrusted, overrules) : null;
    }
}
