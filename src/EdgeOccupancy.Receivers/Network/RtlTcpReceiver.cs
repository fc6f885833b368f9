using System.Buffers.Binary;
using System.Net.Sockets;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Crystals;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Receivers.Drivers;

namespace EdgeOccupancy.Receivers.Network;

/// <summary>
/// A dongle behind rtl_tcp, which acknowledges nothing, marks no retune and can queue half a minute of samples.
/// So every sample is dated by its count, and those taken before a retune has surely finished are dropped.
/// </summary>
internal sealed class RtlTcpReceiver : IIqReceiver
{
    /// <summary>The retune itself is part of this, since the server does not say when it is done.</summary>
    public const double SettleS = 0.100;

    public const int BlockSamples = 128 << 10;
    private const byte SetFrequency = 1;
    private const byte SetRate = 2;
    private const byte SetManualGain = 3;
    private const byte SetGain = 4;
    private const byte SetPpm = 5;
    private const byte SetAgc = 8;
    private const byte SetBiasTee = 14;
    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(0.5);
    private static readonly TimeSpan LongestLag = TimeSpan.FromSeconds(2);

    // A frequency that the tuner refuses leaves it where it was, in silence, so its range must be known beforehand.
    private static readonly (string Name, (double Low, double High)[] RangesMhz)[] Tuners =
    [
        ("unknown tuner", [(24, 1766)]),
        ("E4000", [(52, 1100), (1250, 2200)]),
        ("FC0012", [(22, 948)]),
        ("FC0013", [(22, 1100)]),
        ("FC2580", [(146, 308), (438, 924)]),
        ("R820T", [(24, 1766)]),
        ("R828D", [(24, 1766)]),
    ];

    /// <summary>It has an upconverter before its R828D. The server names only the tuner.</summary>
    private static readonly (double Low, double High)[] BlogV4RangesMhz = [(0.5, 1766)];

    private readonly TcpAddress _address;
    private readonly NetworkStream _stream;
    private readonly TimeProvider _time;
    private readonly SampleClock _clock;
    private readonly byte[] _discarded = new byte[1 << 15];
    private readonly RepeatDetector _repeats = new();
    private readonly double _sampleRateHz;
    private readonly double _tuningFactor;
    private readonly TimeSpan _settle;
    private readonly RateCounter _rate;
    private readonly RateCheck _rateCheck;
    private readonly Func<double, double> _realGainDb;
    private readonly double _gainDb;
    private readonly double _fractionOfPpm;
    private (double Low, double High)[] _rangesMhz = [];
    private bool _isGainLowered;

    public RtlTcpReceiver(TcpAddress address, ReceiverSettings settings, HopPlan plan, TimeProvider time)
    {
        bool isPossibleRate = plan.SampleRateHz is (> 225e3 and <= 300e3) or (> 900e3 and <= 3.2e6);
        if (!isPossibleRate || settings.GainDb is < 0 or > 50)
        {
            throw new InputException(
                "An RTL-SDR needs a sample_rate from 226k to 300k or from 901k to 3.2M, "
                    + "and a gain_db from 0 to 50. Correct them under [receiver]."
            );
        }
        _address = address;
        _time = time;
        _sampleRateHz = plan.SampleRateHz;
        _clock = new(plan.SampleRateHz);
        _rate = new(plan.SampleRateHz);
        _rateCheck = new(plan.SampleRateHz);
        _gainDb = settings.GainDb;
        _fractionOfPpm = settings.Ppm - Math.Round(settings.Ppm);
        _tuningFactor = 1 / (1 + (_fractionOfPpm * 1e-6));
        _stream = address.Connect(usualPort: 1234);
        try
        {
            TimeSpan connected = time.Monotonic();
            string tuner = Greet(plan, settings.IsBlogV4);
            _realGainDb = tuner is "R820T" or "R828D" ? Gains.R820TDb : askedDb => askedDb;
            _settle = settings.SettleS is { } settleS
                ? TimeSpan.FromSeconds(settleS)
                : TimeSpan.FromSeconds(SettleS) + (2 * (time.Monotonic() - connected));
            Configure(settings);
            // The first samples are at the server's own rate, and must not be counted.
            TimeSpan began = time.Monotonic();
            while (time.Monotonic() - began < WarmUp + _settle)
            {
                Fill(_discarded);
            }
            while (!_rateCheck.HasPassed)
            {
                Receive(_discarded);
            }
            Source = new(SourceKind.IqReceiver, "dBFS")
            {
                Receiver = $"rtl_tcp {tuner}",
                SampleRateHz = _sampleRateHz,
                GainDb = _realGainDb(_gainDb),
                AskedGainDb = _gainDb,
                Ppm = settings.Ppm,
                BiasTee = settings.BiasTee,
                SettleS = _settle.TotalSeconds,
            };
        }
        catch
        {
            _stream.Dispose();
            throw;
        }
    }

    public IqFormat Format => IqFormat.Cu8;

    public Source Source { get; }

    public TimeSpan TunedAt { get; private set; }

    public PpmReading? RateError => _rate.Reading is { } rate ? rate with { Ppm = rate.Ppm - _fractionOfPpm } : null;

    public bool Tune(long centerHz)
    {
        if (!CanTune(centerHz))
        {
            return false;
        }
        Send(SetFrequency, (long)Math.Round(centerHz * _tuningFactor));
        Settle();
        return true;
    }

    public double? LowerGain(double byDb)
    {
        if (byDb > _gainDb)
        {
            return null;
        }
        Send(SetGain, (long)Math.Round(10 * (_gainDb - byDb)));
        _isGainLowered = true;
        Settle();
        _isGainLowered = byDb > 0;
        return _realGainDb(_gainDb) - _realGainDb(_gainDb - byDb);
    }

    public Capture Read(Span<byte> iq)
    {
        Receive(iq);
        return new(_clock.Next - TimeSpan.FromSeconds(iq.Length / 2 / _sampleRateHz));
    }

    public void Dispose()
    {
        _stream.Socket.Send([SetBiasTee, 0, 0, 0, 0], SocketFlags.None, out _);
        _stream.Dispose();
    }

    private bool CanTune(long hz)
    {
        foreach (var (lowMhz, highMhz) in _rangesMhz)
        {
            if (hz >= 1e6 * lowMhz && hz <= 1e6 * highMhz)
            {
                return true;
            }
        }
        return false;
    }

    private void Settle()
    {
        TunedAt = _time.Monotonic();
        TimeSpan settled = TunedAt + _settle;
        // Until a whole block has come, the clock has seen no prompt arrival.
        do
        {
            Receive(_discarded);
        } while (_clock.Samples < 2 * BlockSamples || _clock.Next < settled);
    }

    private void Configure(ReceiverSettings settings)
    {
        Send(SetRate, (long)_sampleRateHz);
        Send(SetAgc, 0);
        Send(SetManualGain, 1);
        Send(SetGain, (long)Math.Round(10 * settings.GainDb));
        Send(SetPpm, (long)Math.Round(settings.Ppm));
        Send(SetBiasTee, settings.BiasTee ? 1 : 0);
    }

    private string Greet(HopPlan plan, bool isBlogV4)
    {
        Span<byte> greeting = stackalloc byte[12];
        Fill(greeting);
        if (!greeting.StartsWith("RTL0"u8))
        {
            throw new ReceiverException($"{_address} is no rtl_tcp server. Check its address and port.");
        }
        uint tunerType = BinaryPrimitives.ReadUInt32BigEndian(greeting[4..]);
        var (name, rangesMhz) = Tuners[tunerType < Tuners.Length ? tunerType : 0];
        _rangesMhz = isBlogV4 && name == "R828D" ? BlogV4RangesMhz : rangesMhz;
        Hop? outside = plan.Hops.FirstOrDefault(hop => !CanTune(hop.CenterHz));
        if (outside is not null)
        {
            string unlessV4 =
                name == "R828D" && !isBlogV4
                    ? " If it is an RTL-SDR Blog V4, set blog_v4 = true under [receiver]."
                    : "";
            throw new InputException(
                $"Band \"{outside.Groups[0].Band.Info.Name}\" needs {Quantity.Hz(outside.CenterHz)}, "
                    + $"which an {name} cannot tune. Correct the band, or use another receiver.{unlessV4}"
            );
        }

        return name;
    }

    private void Receive(Span<byte> iq)
    {
        TimeSpan asked = _time.Monotonic();
        Fill(iq);
        _rateCheck.Arrived(
            iq.Length / 2,
            _time.Monotonic(),
            waited: _time.Monotonic() - asked > TimeSpan.FromMilliseconds(1)
        );
        _rate.Arrived(iq.Length / 2, _time.Monotonic());

        // At a low gain the noise may be too weak to change the samples.
        _repeats.Check(iq, mayRepeat: _isGainLowered);
        // On a slow link every read waits although a queue is growing, so waiting proves nothing here.
        _clock.Arrived(iq.Length / 2, _time.Monotonic(), waited: false);
        _clock.AllowForDrift(iq.Length / 2);
        TimeSpan lag = _time.Monotonic() - _clock.Next;
        if (lag > LongestLag + TimeSpan.FromSeconds(BlockSamples / _sampleRateHz))
        {
            throw new ReceiverException(
                $"Samples from {_address} fall ever further behind. The link is too slow or loses some; "
                    + "lower sample_rate, or use a cable."
            );
        }
    }

    private void Fill(Span<byte> bytes)
    {
        try
        {
            _stream.ReadExactly(bytes);
        }
        catch (IOException)
        {
            throw _address.Silent();
        }
    }

    private void Send(byte opcode, long value)
    {
        Span<byte> command = [opcode, 0, 0, 0, 0];
        BinaryPrimitives.WriteUInt32BigEndian(command[1..], unchecked((uint)value));
        int sentBytes = _stream.Socket.Send(command, SocketFlags.None, out _);
        if (sentBytes != command.Length)
        {
            throw _address.Silent();
        }
    }
}
