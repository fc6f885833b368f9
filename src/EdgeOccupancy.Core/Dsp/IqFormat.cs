using System.Numerics;
using System.Runtime.CompilerServices;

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
    public static int BytesPerSample(this IqFormat format) => format switch
    {
        IqFormat.Cs16 => Cs16Layout.BytesPerSample,
        IqFormat.Cf32 => Cf32Layout.BytesPerSample,
        _ => Cu8Layout.BytesPerSample,
    };
}

/// <summary>How one <see cref="IqFormat"/> loads into vectors. Kernels are generic over it, so the conversion is inlined.</summary>
internal unsafe interface IIqLayout
{
    static abstract int BytesPerSample { get; }

    static abstract float FullScale { get; }

    static abstract ComplexVector Load(byte* samples);
}

internal readonly unsafe struct Cu8Layout : IIqLayout
{
    public static int BytesPerSample => 2;

    public static float FullScale => 128;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexVector Load(byte* samples)
    {
        Vector<int> pairs = Lanes.LoadWidened((ushort*)samples);
        var zero = new Vector<float>(127.5f);
        return new(Vector.ConvertToSingle(pairs & new Vector<int>(0xFF)) - zero, Vector.ConvertToSingle(pairs >> 8) - zero);
    }
}

internal readonly unsafe struct Cs8Layout : IIqLayout
{
    public static int BytesPerSample => 2;

    public static float FullScale => 128;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexVector Load(byte* samples)
    {
        Vector<int> pairs = Lanes.LoadWidened((ushort*)samples);
        return new(Vector.ConvertToSingle((pairs << 24) >> 24), Vector.ConvertToSingle((pairs << 16) >> 24));
    }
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
