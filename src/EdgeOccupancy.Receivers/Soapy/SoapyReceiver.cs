using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Crystals;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Receivers.Drivers;
using static EdgeOccupancy.Receivers.Soapy.SoapyNative;

namespace EdgeOccupancy.Receivers.Soapy;

/// <summary>
/// Any SoapySDR device. The stream runs on across retunes, because restarting it takes about a second.
/// </summary>
internal sealed unsafe class SoapyReceiver : IIqReceiver
{
    private const int ReadTimeoutUs = 200_000;
    private static readonly TimeSpan StalledAfter = TimeSpan.FromSeconds(2);

    private readonly DeviceHandle _device;
    private readonly TimeProvider _time;
    private readonly byte[] _discarded = new byte[1 << 17];
    private readonly RepeatDetector _repeats = new();
    private readonly double _sampleRateHz;
    private readonly double _tuningFactor;
    private readonly double _tuningToleranceHz;
    private readonly TimeSpan _settle;
    private readonly nint _stream;
    private readonly Driver _driver;
    private readonly StreamBuffers _buffers;
    private readonly SoapyGain _gain;
    private readonly RateCheck _rateCheck;

    /// <summary>The part of the user's ppm that the sample rate still has. Null when that is not known.</summary>
    private readonly double? _ppmLeftInRate;
    private Kwargs _tuneArguments;
    private RateCounter _rate;
    private bool _isGainLowered;
    private SampleClock _clock;
    private bool _overflowed;

    public SoapyReceiver(
        string arguments,
        ReceiverSettings settings,
        HopPlan plan,
        TimeProvider time,
        Action<string> warn
    )
    {
        SoapyLibrary.Load(warn);
        _time = time;
        _sampleRateHz = plan.SampleRateHz;
        _rate = new(_sampleRateHz);
        _rateCheck = new(_sampleRateHz);
        _device = SoapySetup.Open(arguments, settings.IsRemote);
        try
        {
            string driverKey = TakeText(GetDriverKey(_device));
            string hardware = TakeText(GetHardwareKey(_device));
            Driver driver = Driver.Named(driverKey);
            _driver = driver;
            ReceiverFit fit = SoapySetup.ApplyRateAndFilter(_device, driver, settings.SampleRateHz);
            if (!fit.Suits(plan))
            {
                throw new MisfitException(fit);
            }
            SoapySetup.RequireTunable(_device, plan);
            _gain = new(_device, driver, hardware, settings.GainDb);
            double remainingPpm = SoapySetup.ApplyPpm(_device, settings.Ppm);
            _tuningFactor = 1 / (1 + (remainingPpm * 1e-6));
            // What other drivers do with a correction is not known.
            _ppmLeftInRate = driver.CorrectsRateWithPpm || remainingPpm == settings.Ppm ? remainingPpm : null;
            // SoapySDR adds the ppm figure into the frequency that it reports.
            double narrowestHz = plan.Hops.SelectMany(hop => hop.Groups).Min(group => group.BandwidthHz);
            _tuningToleranceHz = (narrowestHz / 20) + Math.Abs(settings.Ppm);
            SoapySetup.ApplyBiasTee(_device, settings.BiasTee);
            double usualSettleS = (settings.IsRemote ? Driver.Unknown : driver).SettleS;
            _settle = TimeSpan.FromSeconds(settings.SettleS ?? usualSettleS);
            Source = new(SourceKind.IqReceiver, "dBFS")
            {
                Receiver = $"{driverKey} {hardware}".TrimEnd(),
                SampleRateHz = _sampleRateHz,
                GainDb = _gain.RealDb,
                AskedGainDb = settings.GainDb,
                Ppm = settings.Ppm,
                BiasTee = settings.BiasTee,
                SettleS = _settle.TotalSeconds,
            };

            // Left alone, SoapySDR hands what remains of the frequency to the CORR stage, which wipes the ppm
            // correction.
            _tuneArguments = KwargsFromString("CORR=IGNORE");
            // Drivers scale their 16-bit samples in different ways; 8-bit and float ones mean the same everywhere.
            Format = TakeText(GetNativeStreamFormat(_device, Rx, 0, out _)) == "CS8" ? IqFormat.Cs8 : IqFormat.Cf32;
            _buffers = plan.IsContinuous ? driver.ContinuousBuffers : driver.HoppingBuffers;
            _clock = new(_sampleRateHz, _buffers.SamplesInFlight);
            _stream = OpenStream(_buffers.Arguments);
            int status = _stream == 0 ? -1 : ActivateStream(_device, _stream, flags: 0, timeNs: 0, samples: 0);
            SoapySetup.Check(status, "start its stream");
            AwaitRateCheck();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public IqFormat Format { get; }

    public Source Source { get; }

    public TimeSpan TunedAt { get; private set; }

    public PpmReading? RateError =>
        _rate.Reading is { } rate && _ppmLeftInRate is { } leftPpm ? rate with { Ppm = rate.Ppm - leftPpm } : null;

    public bool Tune(long centerHz)
    {
        double askedHz = Math.Round(centerHz * _tuningFactor);
        // The same complaint while the device was opened is harmless.
        DriverChatter.TakeLockFailure();
        SoapyLibrary.TakeLoggedFailure(_driver);
        int status = SetFrequency(_device, Rx, 0, askedHz, _tuneArguments);
        if (status != 0 || DriverChatter.TakeLockFailure() || SoapyLibrary.TakeLoggedFailure(_driver))
        {
            return false;
        }
        double errorHz = Math.Abs(GetFrequency(_device, Rx, 0) - askedHz);
        if (errorHz > _tuningToleranceHz)
        {
            return false;
        }

        Settle();
        if (_driver.EmptiesQueueOnRetune)
        {
            _rateCheck.SkipLoss();
        }
        return true;
    }

    public double? LowerGain(double byDb)
    {
        double? loweredDb = _gain.Set(isLowered: byDb > 0);
        if (loweredDb is not null)
        {
            _isGainLowered = true;
            Settle();
            _isGainLowered = byDb > 0;
        }
        return loweredDb;
    }

    public Capture Read(Span<byte> iq)
    {
        bool lost = false;
        TimeSpan began = _time.Monotonic();
        var duration = TimeSpan.FromSeconds(iq.Length / Format.BytesPerSample() / _sampleRateHz);
        int filled = 0;
        while (filled < iq.Length)
        {
            filled += Receive(iq[filled..]).Bytes;
            if (_overflowed)
            {
                // An observation must not span a hole, so it starts over.
                filled = 0;
                lost = true;
                _overflowed = false;
                if (_time.Monotonic() - began > StalledAfter + duration)
                {
                    throw KeepsLosingSamples();
                }
            }
        }
        TimeSpan startedAt = _clock.Next - duration;
        bool slipped = _clock.TakeSlip();
        return new(startedAt, SamplesLost: lost || slipped);
    }

    public void Dispose()
    {
        if (_stream != 0)
        {
            _ = DeactivateStream(_device, _stream, 0, 0);
            _ = CloseStream(_device, _stream);
        }
        SoapySetup.ApplyBiasTee(_device, on: false);
        KwargsClear(ref _tuneArguments);
        _device.Dispose();
    }

    private static ReceiverException KeepsLosingSamples() =>
        new("The receiver keeps losing samples. Lower sample_rate, or check its cable and the power supply.");

    /// <summary>
    /// Drivers do not flush on a retune, and a starved USB thread delivers old samples long after the queue looked
    /// empty. So samples go by when they were taken, not by when they arrive.
    /// </summary>
    private void Settle()
    {
        TunedAt = _time.Monotonic();
        TimeSpan settled = TunedAt + _settle;
        bool caughtUp = false;
        do
        {
            // Once the clock can be relied on, the rest of the buffer in which settling ends is kept.
            double samples =
                caughtUp && _clock.Samples > 0
                    ? Math.Ceiling((settled - _clock.Next).TotalSeconds * _sampleRateHz)
                    : double.MaxValue;
            int bytes = (int)Math.Min(_discarded.Length, (samples + 1) * Format.BytesPerSample());
            var (_, waited) = Receive(_discarded.AsSpan(0, bytes));
            caughtUp |= waited || _time.Monotonic() - TunedAt > StalledAfter;
        } while (!caughtUp || _clock.Samples == 0 || _clock.Next < settled);
        _overflowed = false;
        _clock.TakeSlip();
    }

    private void AwaitRateCheck()
    {
        TimeSpan began = _time.Monotonic();
        while (!_rateCheck.HasPassed)
        {
            Receive(_discarded);
            if (_time.Monotonic() - began > 10 * StalledAfter)
            {
                throw KeepsLosingSamples();
            }
        }
    }

    private nint OpenStream(string arguments)
    {
        Kwargs buffers = KwargsFromString(arguments);
        string format = Format == IqFormat.Cs8 ? "CS8" : "CF32";
        nint stream = SetupStream(_device, Rx, format, channels: 0, channelCount: 1, buffers);
        KwargsClear(ref buffers);
        return stream;
    }

    private (int Bytes, bool Waited) Receive(Span<byte> into)
    {
        TimeSpan asked = _time.Monotonic();
        while (true)
        {
            int flags = 0;
            int result;
            long timeNs;
            fixed (byte* start = into)
            {
                byte* buffer = start;
                result = ReadStream(
                    _device,
                    _stream,
                    &buffer,
                    (nuint)(into.Length / Format.BytesPerSample()),
                    &flags,
                    &timeNs,
                    ReadTimeoutUs
                );
            }
            TimeSpan now = _time.Monotonic();
            result = SoapyLibrary.TakeLostDatagram() ? Overflow : result;
            if (result > 0)
            {
                // Copying from a backlog takes a far smaller share of the samples' own duration than this.
                bool waited = (now - asked).TotalSeconds > 50e-6 + (0.1 * result / _sampleRateHz);
                _clock.Arrived(result, now, waited);
                _rate.Arrived(result, now);
                _rateCheck.Arrived(result, now, waited);

                // At a low gain the noise may be too weak to change the samples.
                _repeats.Check(into[..(result * Format.BytesPerSample())], mayRepeat: _isGainLowered);
                return (result * Format.BytesPerSample(), waited);
            }
            if (result is Overflow or Corruption)
            {
                _overflowed = true;
                _rateCheck.SkipLoss();
                _clock = new(_sampleRateHz, _buffers.SamplesInFlight);
                _rate = new(_sampleRateHz);
                return (0, false);
            }
            // An unplugged dongle shows only as endless timeouts.
            if (result is not (0 or SoapyNative.Timeout) || now - asked > StalledAfter)
            {
                throw new ReceiverException(
                    "The receiver has stopped delivering samples. Check its cable and the power supply."
                );
            }
        }
    }
}
