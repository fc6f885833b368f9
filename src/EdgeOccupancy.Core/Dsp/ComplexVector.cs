using System.Numerics;
using System.Runtime.CompilerServices;

namespace EdgeOccupancy.Core.Dsp;

/// <summary>One complex number per lane.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly struct ComplexVector(Vector<float> re, Vector<float> im)
{
    public readonly Vector<float> Re = re;
    public readonly Vector<float> Im = im;

    public static ComplexVector FromLanes(Func<int, Complex> lane)
    {
        Complex[] values = [.. Enumerable.Range(0, Lanes.Count).Select(lane)];
        return new(new([.. values.Select(z => (float)z.Real)]), new([.. values.Select(z => (float)z.Imaginary)]));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexVector operator +(ComplexVector a, ComplexVector b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexVector operator -(ComplexVector a, ComplexVector b) => new(a.Re - b.Re, a.Im - b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexVector operator *(ComplexVector a, Vector<float> gain) => new(a.Re * gain, a.Im * gain);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexVector operator *(ComplexVector a, ComplexVector b) =>
        new(Lanes.SubtractProduct(a.Re * b.Re, a.Im, b.Im), Vector.MultiplyAddEstimate(a.Im, b.Re, a.Re * b.Im));

    /// <summary>A four-point DFT in place. The results come in bit-reversed order: 0, 2, 1, 3.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Dft4(ref ComplexVector a, ref ComplexVector b, ref ComplexVector c, ref ComplexVector d)
    {
        SumAndDifference(ref a, ref c);
        SumAndDifference(ref b, ref d);
        FinishDft4(ref a, ref b, ref c, ref d);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void SumAndDifference(ref ComplexVector a, ref ComplexVector b)
    {
        ComplexVector first = a;
        a = first + b;
        b = first - b;
    }

    /// <summary>The same after each has been multiplied by its gain, in fewer steps than that would take.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void SumAndDifference(
        ref ComplexVector a,
        Vector<float> gainA,
        ref ComplexVector b,
        Vector<float> gainB
    )
    {
        if (!Lanes.CanFuse)
        {
            a *= gainA;
            b *= gainB;
            SumAndDifference(ref a, ref b);
            return;
        }
        ComplexVector first = a * gainA;
        a = new(Vector.MultiplyAddEstimate(b.Re, gainB, first.Re), Vector.MultiplyAddEstimate(b.Im, gainB, first.Im));
        b = new(Lanes.SubtractProduct(first.Re, b.Re, gainB), Lanes.SubtractProduct(first.Im, b.Im, gainB));
    }

    /// <summary>From the sums of opposite points in a and b, and their differences in c and d.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void FinishDft4(ref ComplexVector a, ref ComplexVector b, ref ComplexVector c, ref ComplexVector d)
    {
        ComplexVector evenSum = a;
        ComplexVector oddSum = b;
        ComplexVector evenDifference = c;
        ComplexVector oddDifference = d;
        a = evenSum + oddSum;
        b = evenSum - oddSum;
        c = new(evenDifference.Re + oddDifference.Im, evenDifference.Im - oddDifference.Re);
        d = new(evenDifference.Re - oddDifference.Im, evenDifference.Im + oddDifference.Re);
    }

    /// <summary>From the differences of an eight-point DFT's two halves, its results 1, 5, 3 and 7.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void OddHalfOfDft8(ref ComplexVector a, ref ComplexVector b, ref ComplexVector c, ref ComplexVector d)
    {
        var rootHalf = new Vector<float>(0.70710678f);
        ComplexVector evenSum = new(a.Re + c.Im, a.Im - c.Re);
        ComplexVector evenDifference = new(a.Re - c.Im, a.Im + c.Re);
        ComplexVector oddSum = new(b.Re + d.Im, b.Im - d.Re);
        ComplexVector oddDifference = new(b.Re - d.Im, b.Im + d.Re);
        Vector<float> p = oddSum.Re + oddSum.Im;
        Vector<float> q = oddSum.Im - oddSum.Re;
        Vector<float> r = oddDifference.Im - oddDifference.Re;
        Vector<float> s = oddDifference.Re + oddDifference.Im;
        a = new(
            Vector.MultiplyAddEstimate(p, rootHalf, evenSum.Re),
            Vector.MultiplyAddEstimate(q, rootHalf, evenSum.Im)
        );
        b = new(Lanes.SubtractProduct(evenSum.Re, p, rootHalf), Lanes.SubtractProduct(evenSum.Im, q, rootHalf));
        c = new(
            Vector.MultiplyAddEstimate(r, rootHalf, evenDifference.Re),
            Lanes.SubtractProduct(evenDifference.Im, s, rootHalf)
        );
        d = new(
            Lanes.SubtractProduct(evenDifference.Re, r, rootHalf),
            Vector.MultiplyAddEstimate(s, rootHalf, evenDifference.Im)
        );
    }

    /// <summary>Transposes each four-by-four block of lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Transpose(ref ComplexVector a, ref ComplexVector b, ref ComplexVector c, ref ComplexVector d)
    {
        ComplexVector acLow = ZipLow(a, c);
        ComplexVector acHigh = ZipHigh(a, c);
        ComplexVector bdLow = ZipLow(b, d);
        ComplexVector bdHigh = ZipHigh(b, d);
        a = ZipLow(acLow, bdLow);
        b = ZipHigh(acLow, bdLow);
        c = ZipLow(acHigh, bdHigh);
        d = ZipHigh(acHigh, bdHigh);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexVector LowHalves(ComplexVector a, ComplexVector b) =>
        new(Lanes.LowHalves(a.Re, b.Re), Lanes.LowHalves(a.Im, b.Im));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexVector HighHalves(ComplexVector a, ComplexVector b) =>
        new(Lanes.HighHalves(a.Re, b.Re), Lanes.HighHalves(a.Im, b.Im));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Complex Sum() => new(Vector.Sum(Re), Vector.Sum(Im));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<float> AddPowerTo(Vector<float> sum) =>
        Vector.MultiplyAddEstimate(Re, Re, Vector.MultiplyAddEstimate(Im, Im, sum));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ComplexVector ZipLow(ComplexVector a, ComplexVector b) =>
        new(Lanes.ZipLow(a.Re, b.Re), Lanes.ZipLow(a.Im, b.Im));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ComplexVector ZipHigh(ComplexVector a, ComplexVector b) =>
        new(Lanes.ZipHigh(a.Re, b.Re), Lanes.ZipHigh(a.Im, b.Im));
}
