using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Core.Timing;

/// <summary>A trusted source's time that differs from the trusted time in use, and the rules that judge it.</summary>
/// <param name="Step">How far it lies after the time in use.</param>
/// <param name="Since">When it was first read, on the monotonic clock.</param>
internal sealed record RivalTime(TimeReading Reading, TimeSpan Step, TimeSpan Since)
{
    /// <summary>
    /// One false report lasts up to 10 s, for which a fix counts as fresh. A true step is followed this much too late.
    /// </summary>
    public static readonly TimeSpan LongestGlitch = TimeSpan.FromSeconds(30);

    private static readonly TimeSpan GpsRollover = TimeSpan.FromDays(7 * 1024);

    public static ClockSource Better(ClockSource a, ClockSource b) => Rank(a) > Rank(b) ? a : b;

    /// <summary>Of two times that have both held for less than a glitch may, the one that held longer wins.</summary>
    public bool Wins(ClockState inUse, TimeSpan now)
    {
        TimeSpan mustHold = inUse.VouchedFor < LongestGlitch ? inUse.VouchedFor : LongestGlitch;
        return Objection(inUse) is null && now - Since > mustHold;
    }

    /// <summary>
    /// A step forward alone does not show it: the machine may have slept, which stops the monotonic clock.
    /// </summary>
    public bool ShowsWrong(ClockState inUse)
    {
        bool wasGlitch = inUse.VouchedFor < LongestGlitch;
        bool isBetterSource = Rank(Reading.Source) > Rank(inUse.Voucher);
        bool returns = Reading.ZeroUtc <= inUse.LeftZeroUtc + LongestGlitch;
        return Step < TimeSpan.Zero || wasGlitch || isBetterSource || returns;
    }

    /// <summary>The <see cref="ClockState.LeftZeroUtc"/> after this step.</summary>
    public DateTime? LeftZeroUtc(ClockState inUse)
    {
        // No clock returns to a time that NTP has put right, and a later sleep must not look as if it did.
        bool isFinal = Reading.Source == ClockSource.Ntp && inUse.Voucher != ClockSource.Ntp;
        return Step > TimeSpan.Zero || isFinal
            ? inUse.LeftZeroUtc
            : UtcTimes.Later(inUse.ZeroUtc, inUse.LeftZeroUtc ?? inUse.ZeroUtc);
    }

    public string Describe()
    {
        string source = Reading.Source.ToString().ToUpperInvariant();
        string direction = Step < TimeSpan.Zero ? "earlier" : "later";
        return $"{source} gives a time {Quantity.Duration(Step.Duration().TotalSeconds)} {direction} than the node's";
    }

    /// <summary>Why it is never followed, however long it holds. Null when it may be.</summary>
    public string? Objection(ClockState inUse)
    {
        if ((Step - GpsRollover).Duration() < TimeSpan.FromDays(1))
        {
            return "That is a rollover of the GPS week number. Update gpsd, or the receiver's firmware.";
        }
        bool isWorseSource = Rank(Reading.Source) < Rank(inUse.Voucher);
        bool isMoreThanDrift = Step.Duration() > LongestGlitch;
        return isWorseSource && isMoreThanDrift && inUse.VouchedFor >= LongestGlitch
            ? "The node's time came from a better source. Check both."
            : null;
    }

    private static int Rank(ClockSource source) =>
        source switch
        {
            ClockSource.Ntp => 3,
            ClockSource.Gps => 2,
            ClockSource.Rtc => 1,
            _ => 0,
        };
}
