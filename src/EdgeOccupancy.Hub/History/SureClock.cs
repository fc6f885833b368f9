using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Hub.Collecting;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.History;

/// <summary>
/// The time by which the hub deletes. It counts on from the time that it last noted in the store, and follows a leap of
/// the system's clock only when that has held. A stop looks just like a leap, and is treated as one.
/// </summary>
internal sealed class SureClock(IFleetStore store, TimeProvider time, Action<string> warn)
{
    /// <summary>Two readings of both clocks differ by less, even on a busy machine.</summary>
    private static readonly TimeSpan SmallestLeap = TimeSpan.FromSeconds(2);

    /// <summary>A leap holds when it has lasted as long as it is large, or for this long.</summary>
    private static readonly TimeSpan LongestWait = TimeSpan.FromDays(1);

    /// <summary>Records expire by the hour, so less is not worth a warning.</summary>
    private static readonly TimeSpan WorthTelling = TimeSpan.FromHours(1);

    /// <summary>A restart delays expiry by up to this much more.</summary>
    private static readonly TimeSpan NoteEvery = TimeSpan.FromMinutes(5);

    private readonly long _madeAt = time.GetTimestamp();
    private DateTime? _sureZeroUtc;
    private DateTime _systemZeroUtc;
    private DateTime _notedUtc;
    private TimeSpan _leaptAt;
    private bool _hasWarned;

    /// <summary>
    /// Gives the noted time. A store that has none gets that of its latest record, so call this before adding any.
    /// </summary>
    public static DateTime Begin(IFleetStore store, DateTime nowUtc)
    {
        if (store.ReadSureTime() is { } notedUtc)
        {
            return notedUtc;
        }
        DateTime firstUtc = UtcTimes.Earlier(nowUtc, LatestRecordEnd(store) ?? nowUtc);
        Note(store, firstUtc);
        return firstUtc;
    }

    /// <summary>Call it every few seconds. It is never later than the system's clock.</summary>
    public DateTime Read()
    {
        TimeSpan now = time.GetElapsedTime(_madeAt);
        DateTime systemUtc = time.GetUtcNow().UtcDateTime;
        if (_sureZeroUtc is null)
        {
            _notedUtc = Begin(store, systemUtc);
            _sureZeroUtc = _notedUtc - now;
        }
        if ((systemUtc - now - _systemZeroUtc).Duration() > SmallestLeap)
        {
            _leaptAt = now;
        }
        _systemZeroUtc = systemUtc - now;
        if (IsBelieved(systemUtc, lead: _systemZeroUtc - _sureZeroUtc.Value, heldFor: now - _leaptAt))
        {
            _sureZeroUtc = _systemZeroUtc;
        }
        DateTime sureUtc = _sureZeroUtc.Value + now;
        if ((sureUtc - _notedUtc).Duration() >= NoteEvery)
        {
            Note(store, sureUtc);
            _notedUtc = sureUtc;
        }
        WarnOnce(systemUtc, sureUtc);
        return UtcTimes.Earlier(systemUtc, sureUtc);
    }

    private static DateTime? LatestRecordEnd(IFleetStore store) =>
        store.Holdings().Values.Max(holding => holding.LastUtc?.AddSeconds(holding.IntervalS));

    private static void Note(IFleetStore store, DateTime sureUtc)
    {
        try
        {
            store.WriteSureTime(sureUtc);
        }
        catch (Exception error) when (Intake.IsStoreFailure(error))
        {
            // On a full disk, expiry is what helps. An older note only delays it after the next start.
        }
    }

    /// <summary>A clock can stay wrong for days, so a large leap ahead also needs a node that agrees.</summary>
    private bool IsBelieved(DateTime systemUtc, TimeSpan lead, TimeSpan heldFor)
    {
        bool hasHeld = heldFor >= lead.Duration() || heldFor >= LongestWait;
        return hasHeld && (lead <= LongestWait || LatestRecordEnd(store) >= systemUtc - LongestWait);
    }

    private void WarnOnce(DateTime systemUtc, DateTime sureUtc)
    {
        bool isAhead = systemUtc - sureUtc > WorthTelling;
        if (isAhead && !_hasWarned)
        {
            warn(
                $"The clock says {UtcTime.Iso(systemUtc)}, but the hub has counted only up to {UtcTime.Iso(sureUtc)}. "
                    + "Nothing is deleted by that clock until it has held. "
                    + "Unless the hub was stopped for so long, check the clock."
            );
        }
        _hasWarned = isAhead;
    }
}
