using System.Numerics;
using System.Runtime.InteropServices;

namespace EdgeOccupancy.Testing;

/// <summary>Seeded signals, made without any of the product's code.</summary>
internal static class Signals
{
    public static double Gaussian(this Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());

    public static double Exponential(this Random random, double mean) => -mean * Math.Log(1 - random.NextDouble());

    public static Complex[] Noise(int samples, double totalDbfs, int seed)
    {
        Random random = new(seed);
        double deviation = Math.Pow(10, totalDbfs / 20) / Math.Sqrt(2);
        return
        [
            .. Enumerable.Range(0, samples).Select(_ => deviation * new Complex(random.Gaussian(), random.Gaussian())),
        ];
    }

    public static Complex[] WithTone(
        this Complex[] samples,
        double cyclesPerSample,
        double dbfs,
        Func<int, bool>? isOn = null
    ) =>
        [
            .. samples.Select(
                (sample, n) =>
                    isOn?.Invoke(n) == false
                        ? sample
                        : sample + Complex.FromPolarCoordinates(Math.Pow(10, dbfs / 20), Math.Tau * cyclesPerSample * n)
            ),
        ];

    public static byte[] Encode(this Complex[] samples, string format)
    {
        IEnumerable<double> values = samples.SelectMany(sample => new[] { sample.Real, sample.Imaginary });
        return format.ToLowerInvariant() switch
        {
            "cu8" => [.. values.Select(value => (byte)Math.Clamp(Math.Round((128 * value) + 127.5), 0, 255))],
            "cs8" => [.. values.Select(value => (byte)(sbyte)Math.Clamp(Math.Round(128 * value), -128, 127))],
            "cs16" => MemoryMarshal
                .AsBytes<short>([
                    .. values.Select(value => (short)Math.Clamp(Math.Round(32768 * value), -32768, 32767)),
                ])
                .ToArray(),
            _ => MemoryMarshal.AsBytes<float>([.. values.Select(value => (float)value)]).ToArray(),
        };
    }
}
