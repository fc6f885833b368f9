using System.Numerics;
using System.Runtime.InteropServices;

namespace EdgeOccupancy.Core.Dsp;

internal static class Decibels
{
    /// <summary>Stands in for digital silence, which has no logarithm.</summary>
    private const float LowestPower = 1e-20f;

    public static double FromPower(double power) => 10 * Math.Log10(Math.Max(power, LowestPower));

    public static double ToPower(double db) => Math.Pow(10, db / 10);

    /// <summary>
    /// Converts finite powers in place, to within 0.0001 dB. The length is a multiple of <see cref="Lanes.Count"/>.
    /// </summary>
    public static void FromPowers(Span<float> values)
    {
        var rootHalf = new Vector<int>(BitConverter.SingleToInt32Bits(MathF.Sqrt(0.5f)));
        foreach (ref Vector<float> value in MemoryMarshal.Cast<float, Vector<float>>(values))
        {
            // Splits off the power of two that leaves a mantissa within sqrt(2) of 1, where the atanh series is short.
            Vector<int> bits = Vector.AsVectorInt32(Vector.MaxNative(value, new(LowestPower)));
            Vector<int> exponent = (bits - rootHalf) >> 23;
            Vector<float> mantissa = Vector.AsVectorSingle(bits - (exponent << 23));
            Vector<float> s = (mantissa - Vector<float>.One) / (mantissa + Vector<float>.One);
            Vector<float> s2 = s * s;
            Vector<float> atanh = s * (Vector<float>.One + (s2 * (new Vector<float>(1f / 3) + (s2 * 0.2f))));
            value = (atanh * 8.685889638f) + (Vector.ConvertToSingle(exponent) * 3.010299957f);
        }
    }
}
