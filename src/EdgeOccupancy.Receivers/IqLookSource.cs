using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Receivers;

/// <summary>Tunes an <see cref="IIqReceiver"/> for each visit, and makes a look of its samples.</summary>
internal sealed class IqLookSource(HopPlan plan, double expectedRevisitS, TimeProvider time, Func<IIqReceiver> open)
    : ILookSource
{
    private readonly IqLookMaker _looks = new(plan, expectedRevisitS);
    private IIqReceiver? _receiver;
    private byte[] _iq = [];
    private Visit? _tunedFor;

    public Layout Layout => _looks.Layout;

    public Source Open()
    {
        _receiver = open();
        _tunedFor = null;
        Array.Resize(ref _iq, plan.Hops.Max(hop => hop.ObservationSamples) * _receiver.Format.BytesPerSample());
        return _receiver.Source;
    }

    public (Look Look, TimeSpan TakenAt) Take(Visit visit)
    {
        IIqReceiver receiver = _receiver ?? throw new InvalidOperationException("The receiver is not open.");
        // By visit rather than by frequency: after the antenna was switched, the same frequency must settle too.
        if (_tunedFor != visit)
        {
            _tunedFor = receiver.Tune(visit.CenterHz) ? visit : null;
        }
        if (_tunedFor is null)
        {
            return (_looks.Failed(visit), time.Monotonic());
        }
        Memory<byte> block = _iq.AsMemory(
            0,
            plan.Hops[visit.Hop].ObservationSamples * receiver.Format.BytesPerSample()
        );
        Capture capture = receiver.Read(block.Span);
        return (_looks.Make(visit, receiver.Format, block, capture.SamplesLost), capture.Monotonic);
    }

    public void Close()
    {
        _receiver?.Dispose();
        _receiver = null;
    }
}
