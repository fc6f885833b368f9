using System.Numerics;
using System.Runtime.InteropServices;

namespace EdgeOccupancy.Receivers.Simulation;

/// <summary>A sine that modulates a carrier's frequency.</summary>
internal readonly record struct Tone(double FrequencyHz, double DeviationHz);

/// <summary>Adds signals to interleaved IQ samples.</summary>
internal static class Waves
{
    /// <summary>The frequency of FM is held for this many samples: 50 µs at 320 kS/s.</summary>
    private const int HeldSamples = 16;

    public static void AddCarrier(Span<float> iq, Complex phasor, double cyclesPerSample)
    {
        Complex turn = Complex.FromPolarCoordinates(1, Math.Tau * cyclesPerSample);
        Complex vectorTurn = 1;
        Span<float> first = stackalloc float[Vector<float>.Count];
        Span<float> firstTurned = stackalloc float[first.Length];
        for (int k = 0; k < first.Length; k += 2)
        {
            Complex sample = phasor * vectorTurn;
            (first[k], first[k + 1]) = ((float)sample.Real, (float)sample.Imaginary);
            (firstTurned[k], firstTurned[k + 1]) = (-first[k + 1], first[k]);
            vectorTurn *= turn;
        }

        // With a copy that is a quarter turn ahead, turning needs no shuffle of I and Q.
        Vector<float> wave = new(first);
        Vector<float> ahead = new(firstTurned);
        float cos = (float)vectorTurn.Real;
        float sin = (float)vectorTurn.Imaginary;
        foreach (ref Vector<float> samples in MemoryMarshal.Cast<float, Vector<float>>(iq))
        {
            samples += wave;
            (wave, ahead) = ((wave * cos) + (ahead * sin), (ahead * cos) - (wave * sin));
        }
        Span<float> tail = iq[^(iq.Length % first.Length)..];
        for (int k = 0; k < tail.Length; k++)
        {
            tail[k] += wave[k];
        }
    }

    /// <summary>The phase depends only on the time, so one block follows on from another.</summary>
    public static void AddFm(
        Span<float> iq,
        double amplitude,
        double offsetHz,
        ReadOnlySpan<Tone> tones,
        double startS,
        double sampleRateHz
    )
    {
        Span<Complex> phasors = stackalloc Complex[tones.Length];
        Span<Complex> turns = stackalloc Complex[tones.Length];
        double heldS = HeldSamples / sampleRateHz;
        double phase = Math.Tau * (offsetHz * startS % 1);
        for (int k = 0; k < tones.Length; k++)
        {
            var (toneHz, deviationHz) = tones[k];
            double angle = Math.Tau * (toneHz * startS % 1);
            phase += deviationHz / toneHz * Math.Sin(angle);
            phasors[k] = Complex.FromPolarCoordinates(deviationHz, angle + (Math.PI * toneHz * heldS));
            turns[k] = Complex.FromPolarCoordinates(1, Math.Tau * toneHz * heldS);
        }
        Complex wave = Complex.FromPolarCoordinates(amplitude, phase);
        Complex carrierTurn = Complex.FromPolarCoordinates(1, Math.Tau * offsetHz / sampleRateHz);
        Span<Vector2> samples = MemoryMarshal.Cast<float, Vector2>(iq);
        for (int first = 0; first < samples.Length; first += HeldSamples)
        {
            double shiftHz = 0;
            for (int k = 0; k < tones.Length; k++)
            {
                shiftHz += phasors[k].Real;
                phasors[k] *= turns[k];
            }
            Complex turn = carrierTurn * SmallTurn(Math.Tau * shiftHz / sampleRateHz);
            foreach (ref Vector2 sample in samples.Slice(first, Math.Min(HeldSamples, samples.Length - first)))
            {
                sample += new Vector2((float)wave.Real, (float)wave.Imaginary);
                wave *= turn;
            }
        }
    }

    /// <summary>The Cayley transform: of length 1 exactly, and far cheaper than a sine and a cosine.</summary>
    private static Complex SmallTurn(double angle)
    {
        double square = angle * angle / 4;
        return new Complex(1 - square, angle) / (1 + square);
    }
}
