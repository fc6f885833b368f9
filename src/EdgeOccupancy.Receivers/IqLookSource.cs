using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Looks.Visiting;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Receivers;

/// <summary>Tunes an <see cref="IIqReceiver"/> for each visit, and makes a look of its samples.</summary>
internal sealed class IqLookSource(HopPlan plan, double expectedRevisitS, TimeProvider time, Func<IIqReceiver> open)
    : ILookSource
{
    private const int FewestRetunes = 3;

    private readonly IqLookMaker _looks = new(plan, expectedRevisitS);
    private readonly RecentMedian _retuneS = new(count: 32);
    private long _retunes;
    private IIqReceiver? _receiver;
    private byte[] _iq = [];
    private (long CenterHz, int Antenna)? _tunedTo;
    private double _gainLoweredDb;

    public Layout Layout => _looks.Layout;

    /// <summary>The median of the latest. A reader on another thread may miss one, which does no harm.</summary>
    public double? RetuneS => _retunes < FewestRetunes ? null : _retuneS.UpperValue;

    public Source Open()
    {
        _receiver = open();
        _tunedTo = null;
        _gainLoweredDb = 0;
        int mostSamples = plan.AllHops().Max(hop => plan.LookSamples(hop, hopOverheadS: double.PositiveInfinity));
        Array.Resize(ref _iq, mostSamples * _receiver.Format.BytesPerSample());
        return _receiver.Source;
    }

    public (Look Look, TimeSpan TakenAt) Take(Visit visit)
    {
        IIqReceiver receiver = _receiver ?? throw new InvalidOperationException("The receiver is not open.");
        if (!SetGain(receiver, visit) || !Tune(receiver, visit))
        {
            return (_looks.Failed(visit), time.Monotonic());
        }
        Wait(receiver, visit.WaitS);
        Memory<byte> block = _iq.AsMemory(0, _looks.SamplesFor(visit) * receiver.Format.BytesPerSample());
        Capture capture = receiver.Read(block.Span);
        Look look = _looks.Make(visit, receiver.Format, block, capture.SamplesLost);
        look.GainLoweredDb = _gainLoweredDb;
        look.RateError = receiver.RateError;
        return (look, capture.Monotonic);
    }

    public void Close()
    {
        _receiver?.Dispose();
        _receiver = null;
    }

    /// <summary>By samples, since the driver's queue would else fill with old ones.</summary>
    private void Wait(IIqReceiver receiver, double seconds)
    {
        int bytes = (int)(seconds * plan.SampleRateHz) * receiver.Format.BytesPerSample();
        for (; bytes > 0; bytes -= _iq.Length)
        {
            receiver.Discard(_iq.AsSpan(0, Math.Min(bytes, _iq.Length)));
        }
    }

    private bool SetGain(IIqReceiver receiver, Visit visit)
    {
        bool wantsLow = visit.Purpose == Purpose.LowGain;
        if (wantsLow == _gainLoweredDb > 0)
        {
            return true;
        }
        double? loweredDb = receiver.LowerGain(wantsLow ? Visit.GainStepDb : 0);
        _gainLoweredDb = loweredDb ?? _gainLoweredDb;
        return loweredDb is not null;
    }

    private bool Tune(IIqReceiver receiver, Visit visit)
    {
        // After the antenna was switched, the same frequency must settle too.
        var wanted = (CenterHz: (long)Math.Round(visit.CenterHz / (1 + (1e-6 * visit.CorrectionPpm))), visit.Antenna);
        if (_tunedTo != wanted)
        {
            TimeSpan asked = time.Monotonic();
            _tunedTo = receiver.Tune(wanted.CenterHz) ? wanted : null;
            if (_tunedTo is not null)
            {
                _retuneS.Add((receiver.TunedAt - asked).TotalSeconds);
                _retunes++;
            }
        }
        return _tunedTo is not null;
    }
}
