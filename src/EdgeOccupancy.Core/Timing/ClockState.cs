using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Timing;

/// <summary>
/// All that a <see cref="NodeClock"/> knows, so that the next run in the same boot can go on from it.
/// </summary>
/// <param name="Series">
/// The boot id in records and corrections. Readers keep one correction for each such id. So records that must not
/// move together get different ids, though they are of one boot.
/// </param>
/// <param name="ZeroUtc">The UTC of the monotonic clock's zero.</param>
internal sealed record ClockState(string Series, ClockSource Source, DateTime ZeroUtc)
{
    /// <summary>What the system clock last said, while the time was doubtful.</summary>
    public DateTime DoubtfulZeroUtc { get; init; }

    /// <summary>The best source that has agreed with the time in use.</summary>
    public ClockSource Voucher { get; init; }

    /// <summary>How long trusted sources have agreed with the time in use.</summary>
    public TimeSpan VouchedFor { get; init; }

    /// <summary>The latest zero of this series that the clock has stepped back from.</summary>
    public DateTime? LeftZeroUtc { get; init; }

    /// <summary>Where the last correction of this series put the zero. Null when it has none.</summary>
    public DateTime? CorrectedZeroUtc { get; init; }

    /// <summary>Some correction of this series overrules. Readers then take all its corrections to do so.</summary>
    public bool Overrules { get; init; }

    /// <summary>
    /// The end of the trusted records from before this boot, or before the last step that left them in place.
    /// </summary>
    public DateTime? TakenUntilUtc { get; init; }

    /// <summary>The id for the records from now on, when no earlier correction may move them.</summary>
    public static string SeriesFrom(string bootId, TimeSpan now) => $"{bootId.Split('+')[0]}+{now.TotalSeconds:0}";

    public ClockState InNewSeries(TimeSpan now) =>
        this with
        {
            Series = SeriesFrom(Series, now),
            LeftZeroUtc = null,
            CorrectedZeroUtc = null,
            Overrules = false,
        };
}
