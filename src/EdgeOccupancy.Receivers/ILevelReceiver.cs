using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Measuring;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Receivers;

/// <summary>A receiver that gives levels, not samples. One thread uses it.</summary>
internal interface ILevelReceiver : IDisposable
{
    Source Source { get; }

    /// <summary>One level for each of these adjacent channels, none of them left over from another frequency. False: they cannot be tuned.</summary>
    /// <exception cref="ReceiverException">The device has stopped answering.</exception>
    bool Read(Channel[] channels, Span<float> levelsDb);
}

internal sealed class LevelScanner(HopPlan plan, LevelMeter meter, TimeProvider clock, Func<ILevelReceiver> open) : IScanner
{
    private readonly float[] _levelsDb = new float[Lanes.Padded(plan.Hops.Max(hop => hop.Groups[0].Channels.Length))];
    private ILevelReceiver? _receiver;

    public int HopCount => plan.Hops.Count;

    public IntervalRecorder Recorder => meter.Recorder;

    public Source Open() => (_receiver = open()).Source;

    public Capture? Acquire(int hop) => _receiver!.Read(plan.Hops[hop].Groups[0].Channels, _levelsDb) ? new(clock.Monotonic()) : null;

    public bool Record(int hop, DateTime time)
    {
        meter.Observe(hop, time, _levelsDb);
        return true;
    }

    public void Miss(int hop, DateTime time, Quality reason) => meter.Miss(hop, time, reason);

    public void Close()
    {
        _receiver?.Dispose();
        _receiver = null;
    }
}
