using System.Text.Json.Serialization;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Node.Fleet;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Node.Hosting;

/// <summary>The machine since it was last switched on.</summary>
/// <param name="SystemZeroUtc">The system clock's UTC of the monotonic zero, whether it is trusted or not.</param>
internal sealed record Boot(string Id, TimeProvider Time, Func<DateTime> SystemZeroUtc);

/// <summary>The content of clock/state.json.</summary>
internal sealed record KeptClock(
    string BootId,
    DateTime SystemZeroUtc,
    ClockState Clock,
    DateTime? RecordedUntilUtc = null,
    Ageing? Ageing = null
);

/// <summary>Carries the node's clock over a restart, and keeps the time by which records age.</summary>
internal sealed class ClockKeeper
{
    private readonly Boot _boot;
    private readonly TimeSpan? _keep;
    private readonly StateFile<KeptClock> _file;
    private volatile Ageing? _ageing;
    private TimeSpan _agedAt;

    /// <param name="latest">The last record in the store.</param>
    /// <param name="reading">From the best source there is.</param>
    public ClockKeeper(
        StoreWriter store,
        IntervalRecord? latest,
        Boot boot,
        TimeReading reading,
        TimeSpan? keep,
        Action<string> warn
    )
    {
        _boot = boot;
        _keep = keep;
        StateFile<KeptClock> FileThat(Action<string> warns) =>
            new(store.Directory, "clock", ClockJson.Default.KeptClock, warns);
        // It is written with the records, and the store reports a card that fails.
        _file = FileThat(_ => { });
        KeptClock? kept = FileThat(warn).Read();

        TimeSpan now = boot.Time.Monotonic();
        bool isSameBoot = kept?.BootId == boot.Id;
        if (kept is not null && isSameBoot && !MayHaveSlept(kept))
        {
            Clock = new(kept.Clock, now) { Stepped = warn };
            CorrectionAtStart = Clock.Follow(reading, now, beforeStep: () => { }) ?? Clock.Restate(now);
        }
        else
        {
            string series = isSameBoot ? ClockState.SeriesFrom(boot.Id, now) : boot.Id;
            DateTime? recordedUntilUtc = kept is null ? TrustedEndOf(latest) : kept.RecordedUntilUtc;
            Clock = new(series, reading, now, latest?.LastVisitUtc, recordedUntilUtc) { Stepped = warn };
            CorrectionAtStart = isSameBoot ? null : ForRunWithoutState(store.Found, latest, now);
        }
        _ageing = kept?.Ageing ?? AgeingOf(store.Directory);
        _agedAt = now;
        Check();
    }

    public NodeClock Clock { get; }

    /// <summary>For the records of earlier runs in this boot. Null when they need none.</summary>
    public ClockCorrection? CorrectionAtStart { get; }

    /// <summary>The time by which records expire. Null while the clock is doubtful.</summary>
    public DateTime? AgeingUtc => Clock.IsTrusted ? _ageing?.Utc : null;

    /// <summary>Call after each <see cref="NodeClock.Follow"/>, on the same thread.</summary>
    public void Check()
    {
        if (!Clock.IsTrusted)
        {
            return;
        }
        TimeSpan now = _boot.Time.Monotonic();
        DateTime nowUtc = Clock.ToUtc(now);
        _ageing = _ageing?.At(nowUtc, now - _agedAt, _keep) ?? new(nowUtc, nowUtc);
        _agedAt = now;
    }

    /// <summary>Call before records are stored, so that the state on the card is never older than they are.</summary>
    public void Save() =>
        _file.Write(
            new(_boot.Id, _boot.SystemZeroUtc(), Clock.State, Clock.RecordedUntilUtc(_boot.Time.Monotonic()), _ageing)
        );

    private static DateTime? TrustedEndOf(IntervalRecord? record) =>
        record?.Clock.Source is ClockSource.Ntp or ClockSource.Gps or ClockSource.Rtc ? record.LastVisitUtc : null;

    /// <summary>A store without the state has come as far as its newest records that can expire.</summary>
    private static Ageing? AgeingOf(StoreDirectory directory)
    {
        DateTime? newestDayUtc = directory
            .Streams.SelectMany(stream => Segment.In(directory.StreamPath(stream)))
            .Where(segment => !segment.IsDoubtful)
            .Max(segment => segment.DayUtc);
        return newestDayUtc is { } utc ? new(utc, utc) : null;
    }

    /// <summary>
    /// The system clock counts sleep, and the monotonic clock does not. The old offset is then wrong.
    /// </summary>
    private bool MayHaveSlept(KeptClock kept) =>
        kept.Clock.Source != ClockSource.Unsynchronised
        && _boot.SystemZeroUtc() - kept.SystemZeroUtc >= NodeClock.SmallestStep;

    /// <summary>
    /// An earlier release keeps no state, and may have made records in this boot that must be placed.
    /// </summary>
    private ClockCorrection? ForRunWithoutState(StoreManifest? found, IntervalRecord? latest, TimeSpan now)
    {
        bool isOfThisBoot = latest?.Clock.BootId == _boot.Id;
        bool wasCorrected = isOfThisBoot && latest?.Clock.Source == ClockSource.Corrected;
        if (found?.DoubtfulBoot != _boot.Id && !wasCorrected)
        {
            return null;
        }
        // Most restarts find a doubtful clock as they left it, and need store nothing.
        ClockCorrection byClock = new(_boot.Id, Clock.ToUtc(TimeSpan.Zero), now.TotalSeconds, Clock.IsTrusted);
        bool movesRecords = isOfThisBoot && latest?.CorrectedBy(byClock).StartUtc != latest?.StartUtc;
        return Clock.IsTrusted || movesRecords ? Clock.ForEarlierRun(now) : null;
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    WriteIndented = true
)]
[JsonSerializable(typeof(KeptClock))]
internal sealed partial class ClockJson : JsonSerializerContext;
