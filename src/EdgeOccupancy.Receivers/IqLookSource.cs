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
    private (long CenterHz, int Antenna)? _tunedTo;
    private bool _isGainLowered;

    public Layout Layout => _looks.Layout;

    public Source Open()
    {
        _receiver = open();
        _tunedTo = null;
        _isGainLowered = false;
        Array.Resize(ref _iq, plan.AllHops().Max(hop => hop.ObservationSamples) * _receiver.Format.BytesPerSample());
        return _receiver.Source;
    }

    public (Look Look, TimeSpan TakenAt) Take(Visit visit)
    {
        IIqReceiver receiver = _receiver ?? throw new InvalidOperationException("The receiver is not open.");
        if (!SetGain(receiver, visit) || !Tune(receiver, visit))
        {
            return (_looks.Failed(visit), time.Monotonic());
        }
        Memory<byte> block = _iq.AsMemory(0, _looks.SamplesFor(visit) * receiver.Format.BytesPerSample());
        Capture capture = receiver.Read(block.Span);
        Look look = _looks.Make(visit, receiver.Format, block, capture.SamplesLost);
        look.RateError = receiver.RateError;
        return (look, capture.Monotonic);
    }

    public void Close()
    {
        _receiver?.Dispose();
        _receiver = null;
    }

    private bool SetGain(IIqReceiver receiver, Visit visit)
    {
        bool wantsLow = visit.Purpose == Purpose.LowGain;
        if (wantsLow != _isGainLowered && receiver.LowerGain(wantsLow ? Visit.GainStepDb : 0))
        {
            _isGainLowered = wantsLow;
        }
        return wantsLow == _isGainLowered;
    }

    private bool Tune(IIqReceiver receiver, Visit visit)
    {
        // After the antenna was switched, the same frequency must settle too.
        var wanted = (CenterHz: (long)Math.Round(visit.CenterHz / (1 + (1e-6 * visit.CorrectionPpm))), visit.Antenna);
        if (_tunedTo != wanted)
        {
            _tunedTo = receiver.Tune(wanted.CenterHz) ? wanted : null;
        }
        return _tunedTo is not null;
    }
}
