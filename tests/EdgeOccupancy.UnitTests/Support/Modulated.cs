using System.Numerics;
using EdgeOccupancy.Core.Stages.Identifying;
using EdgeOccupancy.Formats.Importing;

namespace EdgeOccupancy.UnitTests;

/// <summary>Two seconds of a narrow FM or FSK signal, given as its deviation in each sample.</summary>
internal static class Modulated
{
    private const int RateHz = 48_000;
    private const int Samples = 2 * RateHz;
    private const double OffsetHz = 12_500;

    public static double[] Tone(double hz, double deviationHz) => Over(s => deviationHz * Math.Sin(Math.Tau * hz * s));

    public static double[] Plus(this double[] a, double[] b) => [.. a.Zip(b, (x, y) => x + y)];

    /// <summary>Syllables of a gliding pitch, behind a high-pass filter of two poles at 300 Hz.</summary>
    public static double[] Speech(double pitchHz, double peakHz)
    {
        double Voice(double s)
        {
            double phase = pitchHz * ((Math.Tau * s) + (0.05 * Math.Sin(Math.Tau * 1.3 * s)));
            double sum = 0;
            for (int k = 1; k * pitchHz < 3000; k++)
            {
                double square = Math.Pow(k * pitchHz / 300, 2);
                sum += Math.Cos((k * phase) + (0.35 * k * k)) * square / (1 + square) / Math.Sqrt(k);
            }
            return Math.Tanh(sum * Math.Max(0, 0.3 + (0.6 * Math.Sin(Math.Tau * 3.1 * s))));
        }
        return Over(s => peakHz * Voice(s));
    }

    public static double[] Dcs(int code, double deviationHz)
    {
        uint word = BlockCodes.DcsWord(code);
        double[] bits = Over(s => ((word >> ((int)(134.4 * s) % 23)) & 1) == 1 ? deviationHz : -deviationHz);
        return Smoothed(bits, samples: 120);
    }

    /// <summary>Frames in which some symbols are always the same, as in a sync pattern or an idle message.</summary>
    public static double[] Fsk(int seed, int levels, int baud, double outerHz, int frameSymbols, double fixedShare)
    {
        Random random = new(seed);
        double Symbol() => outerHz * ((2.0 * random.Next(levels) / (levels - 1)) - 1);
        double[] pattern = [.. Enumerable.Range(0, (int)(fixedShare * frameSymbols)).Select(_ => Symbol())];
        double[] symbols =
        [
            .. Enumerable
                .Range(0, 2 * baud)
                .Select(k => k % frameSymbols < pattern.Length ? pattern[k % frameSymbols] : Symbol()),
        ];
        return Smoothed(Over(s => symbols[(int)(s * baud)]), samples: RateHz / baud / 2);
    }

    /// <param name="overNoiseDb">Against the noise in 12.5 kHz.</param>
    public static Identity[] Identified(this double[] deviationsHz, double overNoiseDb, int seed = 1)
    {
        const double SignalDbfs = -20;
        double noiseDbfs = SignalDbfs - overNoiseDb + (10 * Math.Log10(RateHz / 12_500.0));
        Complex[] samples = Signals.Noise(Samples, noiseDbfs, seed);
        double phase = 0;
        for (int n = 0; n < Samples; n++)
        {
            phase += Math.Tau * (OffsetHz + deviationsHz[n]) / RateHz;
            samples[n] += Complex.FromPolarCoordinates(Math.Pow(10, SignalDbfs / 20), phase);
        }
        return HeardIn(samples.Encode("cf32"), "clip_450M_48k.cf32", 450e6 + OffsetHz);
    }

    /// <summary>Everything that any stretch of the recording was taken for.</summary>
    public static Identity[] HeardIn(byte[] recording, string name, double hz)
    {
        Band band = new(new("band"), [new((long)hz, 12_500)], ThresholdRule.Default);
        ImportOptions options = new([band], ThresholdRule.Default)
        {
            Identifies = true,
            Iq = new(null, null, null, Logs.Start),
        };
        var emitters = Recorded.Import(recording, options, name).Records.SelectMany(record => record.Emitters!);
        return [.. emitters.SelectMany(emitter => emitter.Heard).Select(heard => heard.Identity).Distinct()];
    }

    private static double[] Over(Func<double, double> bySeconds) =>
        [.. Enumerable.Range(0, Samples).Select(n => bySeconds((double)n / RateHz))];

    private static double[] Smoothed(double[] values, int samples)
    {
        double[] means = new double[values.Length];
        double sum = 0;
        for (int n = 0; n < values.Length; n++)
        {
            sum += values[n] - (n < samples ? 0 : values[n - samples]);
            means[n] = sum / samples;
        }
        return means;
    }
}
