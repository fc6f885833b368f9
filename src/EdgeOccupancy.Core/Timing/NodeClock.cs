using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Timing;

/// <summary>What some source says the time is, as the UTC of the monotonic clock's zero.</summary>
internal readonly record struct TimeReading(ClockSource Source, DateTime ZeroUtc)
{
    public bool IsTrusted => Source != ClockSource.Unsynchronised;
}

/// <summary>
/// Places monotonic times in UTC. A source only ever supplies the offset, so no setting of a clock can stretch a
/// duration. One thread calls <see cref="Follow"/>, and any may read.
/// docs/faults.md says what each kind of step does.
/// </summary>
internal sealed class NodeClock
{
    /// <summary>
    /// An RTC counts whole seconds, and a GPS reports late, so smaller differences are worked off slowly instead.
    /// </summary>
    public static readonly TimeSpan SmallestStep = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan SlewPerCheck = TimeSpan.FromMilliseconds(0.5);

    /// <summary>Records that lie further ahead than this had a false date, and are not waited for.</summary>
    private static readonly TimeSpan LongestHold = TimeSpan.FromHours(1);

    /// <summary>
    /// Readers move a trusted record only if it is over 30 min off: see <see cref="ClockCorrection.AppliesTo"/>.
    /// These two leave a minute either side of that.
    /// </summary>
    private static readonly TimeSpan SurelyMoved = TimeSpan.FromMinutes(31);
    private static readonly TimeSpan SurelyUnmoved = TimeSpan.FromMinutes(29);

    private volatile ClockState _state;
    private volatile RivalTime? _rival;
    private DateTime _holdUntilUtc;
    private TimeSpan _checkedAt;

    /// <param name="storedUntilUtc">
    /// A doubtful clock that says it is earlier than this has gone back, so time goes on from here instead.
    /// </param>
    /// <param name="recordedUntilUtc">An earlier run's <see cref="RecordedUntilUtc"/>.</param>
    public NodeClock(
        string bootId,
        TimeReading reading,
        TimeSpan now,
        DateTime? storedUntilUtc,
        DateTime? recordedUntilUtc = null
    )
        : this(FirstState(bootId, reading, storedUntilUtc - now) with { TakenUntilUtc = recordedUntilUtc }, now) { }

    /// <summary>Goes on from an earlier run in this boot.</summary>
    public NodeClock(ClockState state, TimeSpan now)
    {
        _state = state;
        _checkedAt = now;
        HoldIfRepeating(now);
    }

    /// <summary>Told of each step of a trusted clock. It must not wait.</summary>
    public Action<string> Stepped { get; set; } = _ => { };

    public ClockState State => _state;

    public ClockSource Source => _state.Source;

    public bool IsTrusted => Source != ClockSource.Unsynchronised;

    /// <summary>Says that a trusted source disagrees with the time in use. Null when none does.</summary>
    public string? Dispute =>
        _rival is { } rival
            ? $"{rival.Describe()}, which keeps its own. "
                + (rival.Objection(_state) ?? "It follows only a time that holds. Check that source.")
            : null;

    public DateTime ToUtc(TimeSpan monotonic) => _state.ZeroUtc + monotonic;

    public ClockStamp Stamp(DateTime startUtc)
    {
        ClockState state = _state;
        return new(state.Source, state.Series, (startUtc - state.ZeroUtc).TotalSeconds);
    }

    /// <summary>
    /// After a trusted clock stepped back, this time has been recorded already, and must not be again.
    /// </summary>
    public bool IsRepeating(TimeSpan monotonic) => ToUtc(monotonic) < _holdUntilUtc;

    /// <summary>Whether the reading is the time in use, and that has held for longer than a glitch.</summary>
    public bool Confirms(TimeReading reading)
    {
        ClockState state = _state;
        return state.VouchedFor >= RivalTime.LongestGlitch && Agree(reading.ZeroUtc, state.ZeroUtc);
    }

    /// <summary>The end of the time that has been recorded by a trusted clock, with that of this run.</summary>
    public DateTime? RecordedUntilUtc(TimeSpan now) =>
        IsTrusted && !IsRepeating(now) ? ToUtc(now) : _state.TakenUntilUtc;

    /// <summary>The correction in force, once more: the run that made it may have ended before it was stored.</summary>
    public ClockCorrection? Restate(TimeSpan now) =>
        _state is { CorrectedZeroUtc: { } zeroUtc } state
            ? new(state.Series, zeroUtc, now.TotalSeconds, IsTrusted, state.Overrules)
            : null;

    /// <summary>For records that an earlier run made in this boot, which left no state.</summary>
    public ClockCorrection? ForEarlierRun(TimeSpan now) =>
        _state.ZeroUtc == _state.DoubtfulZeroUtc ? Correct(now) : null;

    /// <summary>Call about once a second, with the best source there is.</summary>
    /// <param name="beforeStep">Closes what was measured by the old time.</param>
    /// <returns>The correction for earlier records, when they need one.</returns>
    public ClockCorrection? Follow(TimeReading reading, TimeSpan now, Action beforeStep)
    {
        // A check that comes late says nothing about the time in between.
        TimeSpan sinceCheck = now - _checkedAt < SmallestStep ? now - _checkedAt : SmallestStep;
        _checkedAt = now;
        if (!IsTrusted)
        {
            return FollowInDoubt(reading, now, beforeStep);
        }
        // A source that falls silent leaves a clock that is still far better than a doubtful one.
        if (!reading.IsTrusted)
        {
            _rival = null;
            return null;
        }
        if (Agree(reading.ZeroUtc, _state.ZeroUtc))
        {
            _rival = null;
            SlewTo(reading, sinceCheck);
            LeaveSeriesIfFarFromCorrection(now);
            return null;
        }
        RivalTime rival = RivalOf(reading, now);
        _rival = rival;
        if (!rival.Wins(_state, now))
        {
            return null;
        }
        _rival = null;
        beforeStep();
        return StepTo(rival, now);
    }

    private static bool Agree(DateTime a, DateTime b) => (a - b).Duration() < SmallestStep;

    private static ClockState FirstState(string bootId, TimeReading reading, DateTime? earliestZeroUtc)
    {
        bool hasGoneBack = !reading.IsTrusted && reading.ZeroUtc < earliestZeroUtc;
        return new(bootId, reading.Source, hasGoneBack ? earliestZeroUtc!.Value : reading.ZeroUtc)
        {
            DoubtfulZeroUtc = reading.ZeroUtc,
            Voucher = reading.Source,
        };
    }

    private RivalTime RivalOf(TimeReading reading, TimeSpan now) =>
        _rival is { } known && known.Reading.Source == reading.Source && Agree(known.Reading.ZeroUtc, reading.ZeroUtc)
            ? known
            : new(reading, reading.ZeroUtc - _state.ZeroUtc, now);

    /// <summary>Any news is followed at once, since doubtful records can always be moved again.</summary>
    private ClockCorrection? FollowInDoubt(TimeReading reading, TimeSpan now, Action beforeStep)
    {
        if (!reading.IsTrusted && Agree(reading.ZeroUtc, _state.DoubtfulZeroUtc))
        {
            return null;
        }
        if (!Agree(reading.ZeroUtc, _state.ZeroUtc))
        {
            beforeStep();
            _state = _state with { ZeroUtc = reading.ZeroUtc };
        }
        _state = _state with { Source = reading.Source, Voucher = reading.Source, DoubtfulZeroUtc = reading.ZeroUtc };
        HoldIfRepeating(now);
        return Correct(now);
    }

    private void SlewTo(TimeReading reading, TimeSpan sinceCheck)
    {
        long slewTicks = Math.Clamp((reading.ZeroUtc - _state.ZeroUtc).Ticks, -SlewPerCheck.Ticks, SlewPerCheck.Ticks);
        _state = _state with
        {
            Source = reading.Source,
            ZeroUtc = _state.ZeroUtc.AddTicks(slewTicks),
            Voucher = RivalTime.Better(_state.Voucher, reading.Source),
            VouchedFor = _state.VouchedFor + sinceCheck,
        };
    }

    private ClockCorrection? StepTo(RivalTime rival, TimeSpan now)
    {
        bool wasWrong = rival.ShowsWrong(_state);
        bool isLeap = rival.Step.Duration() > SurelyMoved;
        bool overrules = wasWrong && isLeap;
        // Records that are moved no longer take up the time that they were stamped with.
        ClockState before = overrules ? _state : _state with { TakenUntilUtc = RecordedUntilUtc(now) };
        ClockState after = before with
        {
            Source = rival.Reading.Source,
            ZeroUtc = rival.Reading.ZeroUtc,
            Voucher = rival.Reading.Source,
            VouchedFor = now - rival.Since,
            LeftZeroUtc = rival.LeftZeroUtc(before),
            Overrules = before.Overrules || overrules,
        };
        _state = isLeap && !wasWrong ? after.InNewSeries(now) : after;
        HoldIfRepeating(now);
        string outcome = overrules ? "The earlier records move with it." : "The earlier records keep their times.";
        Stepped($"{rival.Describe()}. That time has held, so the node follows it. {outcome}");

        bool hasMovedRecords = _state.CorrectedZeroUtc is not null;
        if (overrules || (wasWrong && hasMovedRecords))
        {
            return Correct(now);
        }
        LeaveSeriesIfFarFromCorrection(now);
        return null;
    }

    /// <summary>A correction that overrules would move the later records too, once the clock is far from it.</summary>
    private void LeaveSeriesIfFarFromCorrection(TimeSpan now)
    {
        if (_state.Overrules && (_state.ZeroUtc - _state.CorrectedZeroUtc)?.Duration() > SurelyUnmoved)
        {
            _state = _state.InNewSeries(now);
        }
    }

    private void HoldIfRepeating(TimeSpan now)
    {
        DateTime untilUtc = _state.TakenUntilUtc ?? DateTime.MinValue;
        TimeSpan ahead = untilUtc - ToUtc(now);
        bool holds = IsTrusted && ahead > TimeSpan.Zero && ahead <= LongestHold;
        _holdUntilUtc = holds ? untilUtc : DateTime.MinValue;
    }

    private ClockCorrection? Correct(TimeSpan now)
    {
        _state = _state with { CorrectedZeroUtc = _state.ZeroUtc };
        return Restate(now);
    }
}
