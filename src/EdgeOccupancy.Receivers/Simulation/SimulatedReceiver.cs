using System.Numerics;
using System.Runtime.InteropServices;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Receivers.Simulation;

/// <summary>
/// Makes IQ samples of emitters in noise. Time passes only through <c>wait</c>, so days can be simulated in seconds.
/// </summary>
internal sealed class SimulatedReceiver(
    IReadOnlyList<Emitter> emitters,
    double sampleRateHz,
    TimeProvider time,
    double retuneS,
    Action<TimeSpan> wait
) : IIqReceiver
{
    /// <summary>About what a dongle shows at middling gain: -59 dBFS in 12.5 kHz.</summary>
    public const double NoiseDbfsPerHz = -100;

    /// <summary>Far under the noise of any channel, so not worth the work.</summary>
    private const double FaintestDbfs = -72;
    private const int NoiseValues = 1 << 18;
    private static readonly TimeSpan LongestCatchUp = TimeSpan.FromSeconds(0.5);
    private readonly Random _random = new(1793);
    private readonly float[] _noise = Noise(Math.Sqrt(Decibels.ToPower(NoiseDbfsPerHz) * sampleRateHz / 2));
    private long _centerHz;
    private TimeSpan _next;
    private double _gainLoweredDb;
    private double _phaseS;

    public SimulatedFaults Faults { get; init; } = SimulatedFaults.None;

    /// <summary>The emitters are keyed as they were this much earlier.</summary>
    public TimeSpan Replay { get; init; }

    public IqFormat Format => IqFormat.Cf32;

    public Source Source { get; } =
        new(SourceKind.Simulator, "dBFS") { Receiver = "simulator", SampleRateHz = sampleRateHz };

    public TimeSpan TunedAt { get; private set; }

    public bool Tune(long centerHz)
    {
        _centerHz = centerHz;
        wait(TimeSpan.FromSeconds(retuneS));
        TunedAt = time.Monotonic();
        _next = TunedAt;
        _phaseS = _random.NextDouble();
        return true;
    }

    public double? LowerGain(double byDb)
    {
        _gainLoweredDb = byDb;
        return byDb;
    }

    public Capture Read(Span<byte> iq)
    {
        Span<float> values = MemoryMarshal.Cast<byte, float>(iq);
        bool lost = time.Monotonic() - _next > LongestCatchUp;
        TimeSpan start = lost ? time.Monotonic() : _next;
        DateTime utc = time.GetUtcNow().UtcDateTime - Replay;
        Span<float> rest = values;
        while (!rest.IsEmpty)
        {
            int count = Math.Min(rest.Length, NoiseValues / 2);
            _noise.AsSpan(_random.Next(NoiseValues / 2), count).CopyTo(rest);
            rest = rest[count..];
        }
        for (int k = 0; k < emitters.Count; k++)
        {
            AddEmitter(values, emitters[k], utc, start, _gainLoweredDb);
        }
        foreach (Emitter product in Faults.Products)
        {
            AddEmitter(values, product, utc, start, 3 * _gainLoweredDb);
        }
        foreach (var (offsetHz, levelDbfs) in Faults.Spurs)
        {
            AddTone(values, levelDbfs, offsetHz, start);
        }

        _next = start + TimeSpan.FromSeconds(values.Length / 2 / sampleRateHz);
        TimeSpan early = _next - time.Monotonic();
        if (early > TimeSpan.Zero)
        {
            wait(early);
        }
        return new(start, lost);
    }

    public void Dispose() { }

    private static float[] Noise(double deviation)
    {
        Random random = new(2007);
        float[] noise = new float[NoiseValues];
        for (int k = 0; k < noise.Length; k++)
        {
            // The Box-Muller transform.
            double radius = Math.Sqrt(-2 * Math.Log(1 - random.NextDouble()));
            double angle = Math.Tau * random.NextDouble();
            noise[k] = (float)(deviation * radius * Math.Cos(angle));
        }
        return noise;
    }

    private void AddEmitter(Span<float> values, Emitter emitter, DateTime utc, TimeSpan start, double loweredDb)
    {
        double offsetHz = emitter.FrequencyHz - _centerHz;
        if (Math.Abs(offsetHz) >= sampleRateHz / 2 || emitter.LevelAt(utc) - loweredDb is not { } levelDbfs)
        {
            return;
        }
        if (emitter.Tones.Length == 0)
        {
            AddTone(values, levelDbfs, offsetHz, start);
        }
        else
        {
            double amplitude = Math.Sqrt(Decibels.ToPower(levelDbfs));
            Waves.AddFm(values, amplitude, offsetHz, emitter.Tones, start.TotalSeconds, sampleRateHz);
        }
        AddTone(values, levelDbfs - Faults.MirrorDb, -offsetHz, start);
        AddTone(values, levelDbfs - Faults.SkirtDb, offsetHz - SimulatedFaults.SkirtHz, start);
        AddTone(values, levelDbfs - Faults.SkirtDb, offsetHz + SimulatedFaults.SkirtHz, start);
    }

    private void AddTone(Span<float> values, double levelDbfs, double offsetHz, TimeSpan start)
    {
        if (levelDbfs < FaintestDbfs)
        {
            return;
        }
        double amplitude = Math.Sqrt(Decibels.ToPower(levelDbfs));
        double cyclesPerSample = offsetHz / sampleRateHz;
        // Blocks of one tuning follow on in phase, or a carrier would click.
        double phase = Math.Tau * (offsetHz * (start.TotalSeconds + _phaseS) % 1);
        Waves.AddCarrier(values, Complex.FromPolarCoordinates(amplitude, phase), cyclesPerSample);
    }
}
