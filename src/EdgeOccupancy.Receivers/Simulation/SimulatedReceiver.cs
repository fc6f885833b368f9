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

    public SimulatedFaults Faults { get; init; } = SimulatedFaults.None;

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
        return true;
    }

    public bool LowerGain(double byDb)
    {
        _gainLoweredDb = byDb;
        return true;
    }

    public Capture Read(Span<byte> iq)
    {
        Span<float> values = MemoryMarshal.Cast<byte, float>(iq);
        bool lost = time.Monotonic() - _next > LongestCatchUp;
        TimeSpan start = lost ? time.Monotonic() : _next;
        DateTime utc = time.GetUtcNow().UtcDateTime;
        Span<float> rest = values;
        while (!rest.IsEmpty)
        {
            int count = Math.Min(rest.Length, NoiseValues / 2);
            _noise.AsSpan(_random.Next(NoiseValues / 2), count).CopyTo(rest);
            rest = rest[count..];
        }
        for (int k = 0; k < emitters.Count; k++)
        {
            AddEmitter(values, emitters[k], utc, _gainLoweredDb);
        }
        foreach (Emitter product in Faults.Products)
        {
            AddEmitter(values, product, utc, 3 * _gainLoweredDb);
        }
        foreach (var (offsetHz, levelDbfs) in Faults.Spurs)
        {
            AddTone(values, levelDbfs, offsetHz);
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

    private void AddEmitter(Span<float> values, Emitter emitter, DateTime utc, double loweredDb)
    {
        double offsetHz = emitter.FrequencyHz - _centerHz;
        if (Math.Abs(offsetHz) >= sampleRateHz / 2 || emitter.LevelAt(utc) - loweredDb is not { } levelDbfs)
        {
            return;
        }
        AddTone(values, levelDbfs, offsetHz);
        AddTone(values, levelDbfs - Faults.MirrorDb, -offsetHz);
        AddTone(values, levelDbfs - Faults.SkirtDb, offsetHz - SimulatedFaults.SkirtHz);
        AddTone(values, levelDbfs - Faults.SkirtDb, offsetHz + SimulatedFaults.SkirtHz);
    }

    private void AddTone(Span<float> values, double levelDbfs, double offsetHz)
    {
        if (levelDbfs < FaintestDbfs)
        {
            return;
        }
        double amplitude = Math.Sqrt(Decibels.ToPower(levelDbfs));
        double cyclesPerSample = offsetHz / sampleRateHz;
        Complex phasor = Complex.FromPolarCoordinates(amplitude, Math.Tau * _random.NextDouble());
        Complex turn = Complex.FromPolarCoordinates(1, Math.Tau * cyclesPerSample);
        foreach (ref Vector2 sample in MemoryMarshal.Cast<float, Vector2>(values))
        {
            sample += new Vector2((float)phasor.Real, (float)phasor.Imaginary);
            phasor *= turn;
        }
    }
}
