using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Node.Service;

/// <summary>Places monotonic times in UTC. The wall clock only supplies the offset, so setting it cannot stretch a duration.</summary>
internal sealed class NodeClock(TimeProvider time, string bootId, Func<bool> isSynchronised)
{
    private static readonly TimeSpan SmallestStep = TimeSpan.FromSeconds(0.5);
    private DateTime _zeroUtc = time.GetUtcNow().UtcDateTime - time.Monotonic();

    public ClockSource Source { get; private set; } = isSynchronised() ? ClockSource.Ntp : ClockSource.Unsynchronised;

    public DateTime ToUtc(TimeSpan monotonic) => _zeroUtc + monotonic;

    public ClockStamp Stamp(DateTime startUtc) => new(Source, bootId, (startUtc - _zeroUtc).TotalSeconds);

    /// <summary>Follows the system's clock.</summary>
    /// <param name="beforeStep">Closes what was measured by the old time.</param>
    /// <returns>The correction for earlier records, when the true time has just arrived.</returns>
    public ClockCorrection? Check(Action beforeStep)
    {
        TimeSpan before = time.Monotonic();
        DateTime zeroUtc = time.GetUtcNow().UtcDateTime - before;
        if (time.Monotonic() - before > SmallestStep / 4)
        {
            return null;
        }
        bool arrived = Source == ClockSource.Unsynchronised && isSynchronised();
        if ((zeroUtc - _zeroUtc).Duration() > SmallestStep)
        {
            beforeStep();
            _zeroUtc = zeroUtc;
        }
        Source = arrived ? ClockSource.Ntp : Source;
        return arrived ? new(bootId, _zeroUtc) : null;
    }
}
