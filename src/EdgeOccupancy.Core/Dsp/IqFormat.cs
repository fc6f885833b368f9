using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace EdgeOccupancy.Core.Dsp;

/// <summary>Interleaved I and Q, little-endian.</summary>
internal enum IqFormat
{
    Cu8,
    Cs8,
    Cs16,
    Cf32,
}

internal static class IqFormats
{
    /// <summary>Puts I and Q into rows of their own, in units of full scale.</summary>
    public static void Split(this IqFormat format, ReadOnlySpan<byte> iq, Span<float> re, Span<float> im)
    {
        int done = format switch
        {
            IqFormat.Cu8 => SplitVectors<Cu8Layout>(iq, re, im),
            IqFormat.Cs8 => SplitVectors<Cs8Layout>(iq, re, im),
            IqFormat.Cs16 => SplitVectors<Cs16Layout>(iq, re, im),
            _ => SplitVectors<Cf32Layout>(iq, re, im),
        };
        for (int n = done; n < iq.Length / format.BytesPerSample(); n++)
        {
            re[n] = (float)ValueAt(format, iq, 2 * n);
            im[n] = (float)ValueAt(format, iq, (2 * n) + 1);
        }
    }

    /// <summary>One sample, in units of full scale. It is slow, and only for a few.</summary>
    public static Complex SampleAt(this IqFormat format, ReadOnlySpan<byte> iq, int index) =>
        new(ValueAt(format, iq, 2 * index), ValueAt(format, iq, (2 * index) + 1));

    public static int BytesPerSample(this IqFormat format) =>
        format switch
        {
            IqFormat.Cs16 => Cs16Layout.BytesPerSample,
            IqFormat.Cf32 => Cf32Layout.BytesPerSample,
            _ => Cu8Layout.BytesPerSample,
        };

    /// <summary>
    /// Whether any value is beyond 0.99 of full scale, or is no number. Most blocks have none, and this tells so
    /// quickly.
    /// </summary>
    public static bool ReachesLimit(this IqFormat format, ReadOnlySpan<byte> iq) =>
        format switch
        {
            IqFormat.Cu8 => HasByteBetween(iq, first: 255, last: 0),
            IqFormat.Cs8 => HasByteBetween(iq, first: 127, last: 129),
            IqFormat.Cs16 => MemoryMarshal.Cast<byte, ushort>(iq).ContainsAnyInRange<ushort>(32_441, 65_536 - 32_441),
            // The bits of a float rise with its size, and those of infinity and NaN are the highest of either sign.
            _ => MemoryMarshal
                .Cast<byte, uint>(iq)
                .ContainsAnyInRange(BitConverter.SingleToUInt32Bits(0.99f), 0x7FFF_FFFFu)
                || MemoryMarshal
                    .Cast<byte, uint>(iq)
                    .ContainsAnyInRange(BitConverter.SingleToUInt32Bits(-0.99f), 0xFFFF_FFFFu),
        };

    /// <summary>The range may wrap around. The library's own search is slower, since it branches on every vector.</summary>
    private static unsafe bool HasByteBetween(ReadOnlySpan<byte> bytes, byte first, byte last)
    {
        Vector<byte> firsts = new(first);
        Vector<byte> nearest = Vector<byte>.AllBitsSet;
        int step = 4 * Vector<byte>.Count;
        int done = bytes.Length / step * step;
        fixed (byte* start = bytes)
        {
            for (byte* next = start; next < start + done; next += step)
            {
                Vector<byte> a = Vector.Load(next) - firsts;
                Vector<byte> b = Vector.Load(next + Vector<byte>.Count) - firsts;
                Vector<byte> c = Vector.Load(next + (2 * Vector<byte>.Count)) - firsts;
                Vector<byte> d = Vector.Load(next + (3 * Vector<byte>.Count)) - firsts;
                nearest = Vector.Min(nearest, Vector.Min(Vector.Min(a, b), Vector.Min(c, d)));
            }
        }
        byte width = (byte)(last - first);
        bool isFound = Vector.LessThanOrEqualAny(nearest, new(width));
        foreach (byte value in bytes[done..])
        {
            isFound |= (byte)(value - first) <= width;
        }
        return isFound;
    }

    /// <returns>How many samples make whole vectors.</returns>
    private static unsafe int SplitVectors<T>(ReadOnlySpan<byte> iq, Span<float> re, Span<float> im)
        where T : struct, IIqLayout
    {
        int count = iq.Length / T.BytesPerSample / Lanes.Count * Lanes.Count;
        Vector<float> zero = new(T.Zero);
        fixed (byte* samples = iq)
        {
            for (int n = 0; n < count; n += Lanes.Count)
            {
                ComplexVector value = T.Load(samples + (n * T.BytesPerSample));
                ((value.Re - zero) * (1 / T.FullScale)).CopyTo(re[n..]);
                ((value.Im - zero) * (1 / T.FullScale)).CopyTo(im[n..]);
            }
        }
        return count;
    }

    private static double ValueAt(IqFormat format, ReadOnlySpan<byte> iq, int index) =>
        format switch
        {
            IqFormat.Cu8 => (iq[index] - 127.5) / 128,
            IqFormat.Cs8 => (sbyte)iq[index] / 128.0,
            IqFormat.Cs16 => MemoryMarshal.Cast<byte, short>(iq)[index] / 32768.0,
            _ => MemoryMarshal.Cast<byte, float>(iq)[index],
        };
}

/// <summary>
/// How one <see cref="IqFormat"/> loads into vectors. Kernels are generic over it, so the conversion is inlined.
/// </summary>
internal unsafe interface IIqLayout
{
    static abstract int BytesPerSample { get; }

    static abstract float FullScale { get; }

    /// <summary>What <see cref="Load"/> gives for no signal. It is taken off later, with the DC offset.</summary>
    static virtual float Zero => 0;

    static abstract ComplexVector Load(byte* samples);
}

internal readonly unsafe struct Cu8Layout : IIqLayout
{
    public static int BytesPerSample => 2;

    public static float FullScale => 128;

    public static float Zero => 127.5f;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexVector Load(byte* samples) =>
        new(
            Lanes.LoadBytes(
                samples,
                Vector256.Create(
                    0x80808000,
                    0x80808002,
                    0x80808004,
                    0x80808006,
                    0x80808008,
                    0x8080800A,
                    0x8080800C,
                    0x8080800E
                )
            ),
            Lanes.LoadBytes(
                samples,
                Vector256.Create(
                    0x80808001,
                    0x80808003,
                    0x80808005,
                    0x80808007,
                    0x80808009,
                    0x8080800B,
                    0x8080800D,
                    0x8080800F
                )
            )
        );
}

internal readonly unsafe struct Cs8Layout : IIqLayout
{
    public static int BytesPerSample => 2;

    /// <summary>A value is loaded as the highest byte, which keeps its sign.</summary>
    public static float FullScale => 128f * (1 << 24);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexVector Load(byte* samples) =>
        new(
            Lanes.LoadBytes(
                samples,
                Vector256.Create(
                    0x00808080u,
                    0x02808080u,
                    0x04808080u,
                    0x06808080u,
                    0x08808080u,
                    0x0A808080u,
                    0x0C808080u,
                    0x0E808080u
                )
            ),
            Lanes.LoadBytes(
                samples,
                Vector256.Create(
                    0x01808080u,
                    0x03808080u,
                    0x05808080u,
                    0x07808080u,
                    0x09808080u,
                    0x0B808080u,
                    0x0D808080u,
                    0x0F808080u
                )
            )
        );
}

internal readonly unsafe struct Cs16Layout : IIqLayout
{
    public static int BytesPerSample => 4;

    public static float FullScale => 32768;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexVector Load(byte* samples)
    {
        Vector<int> pairs = Vector.Load((int*)samples);
        return new(Vector.ConvertToSingle((pairs << 16) >> 16), Vector.ConvertToSingle(pairs >> 16));
    }
}

internal readonly unsafe struct Cf32Layout : IIqLayout
{
    public static int BytesPerSample => 8;

    public static float FullScale => 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexVector Load(byte* samples) => Lanes.LoadInterleaved((float*)samples);
}
