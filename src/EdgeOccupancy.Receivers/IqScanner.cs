using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Measuring;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Receivers;

internal sealed class IqScanner(HopPlan plan, IqMeter meter, Func<IIqReceiver> open) : IScanner
{
    private IIqReceiver? _receiver;
    private byte[] _iq = [];
    private int? _tunedHop;

    public int HopCount => plan.Hops.Count;

    public IntervalRecorder Recorder => meter.Recorder;

    public Source Open()
    {
        _receiver = open();
        _tunedHop = null;
        meter.Format = _receiver.Format;
        Array.Resize(ref _iq, plan.Hops.Max(hop => hop.ObservationSamples) * _receiver.Format.BytesPerSample());
        return _receiver.Source;
    }

    public Capture? Acquire(int hop)
    {
        // By hop rather than by frequency: after the antenna was switched, the same frequency must settle too.
        if (_tunedHop != hop)
        {
            _tunedHop = _receiver!.Tune(plan.Hops[hop].CenterHz) ? hop : null;
        }
        return _tunedHop is null ? null : _receiver!.Read(Block(hop));
    }

    public bool Record(int hop, DateTime time) => meter.Observe(hop, time, Block(hop));

    public void Miss(int hop, DateTime time, Quality reason) => meter.Miss(hop, time, reason);

    public void Close()
    {
        _receiver?.Dispose();
        _receiver = null;
    }

    private Span<byte> Block(int hop) => _iq.AsSpan(0, plan.Hops[hop].ObservationSamples * meter.Format.BytesPerSample());
}
