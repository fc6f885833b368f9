using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace EdgeOccupancy.Core.Dsp;

/// <summary>
/// The few operations that <see cref="Vector{T}"/> lacks, for 256-bit AVX2 and for 128-bit NEON or SSE.
/// Every other line of the kernels is the same on all processors.
/// </summary>
internal static unsafe class Lanes
{
    public static int Count => Vector<float>.Count;

    /// <summary>A multiplication and an addition are one instruction.</summary>
    public static bool CanFuse => Fma.IsSupported || AdvSimd.IsSupported;

    /// <summary>
    /// The length that a buffer of <paramref name="count"/> values needs, so that kernels have no tail to handle.
    /// </summary>
    public static int Padded(int count) => (count + Count - 1) / Count * Count;

    /// <summary>
    /// Loads a vector's worth of 8-bit pairs. Each byte of <paramref name="picks"/> names one of theirs, or with its
    /// top bit set a zero.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> LoadBytes(byte* pairs, Vector256<uint> picks) =>
        Vector.ConvertToSingle(
            Count == 8
                ? Avx2.Shuffle(Avx2.BroadcastVector128ToVector256(pairs), picks.AsByte()).AsInt32().AsVector()
                : Vector128
                    .ShuffleNative(
                        Vector128.CreateScalarUnsafe(Unsafe.ReadUnaligned<ulong>(pairs)).AsByte(),
                        picks.GetLower().AsByte()
                    )
                    .AsInt32()
                    .AsVector()
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexVector LoadInterleaved(float* source)
    {
        if (Count == 8)
        {
            Vector256<float> low = Vector256.Create(Vector128.Load(source), Vector128.Load(source + 8));
            Vector256<float> high = Vector256.Create(Vector128.Load(source + 4), Vector128.Load(source + 12));
            return new(Avx.Shuffle(low, high, 0x88).AsVector(), Avx.Shuffle(low, high, 0xDD).AsVector());
        }
        Vector128<float> a = Vector128.Load(source);
        Vector128<float> b = Vector128.Load(source + 4);
        return AdvSimd.Arm64.IsSupported
            ? new(AdvSimd.Arm64.UnzipEven(a, b).AsVector(), AdvSimd.Arm64.UnzipOdd(a, b).AsVector())
            : new(Sse.Shuffle(a, b, 0x88).AsVector(), Sse.Shuffle(a, b, 0xDD).AsVector());
    }

    /// <summary>Alternates the first two lanes of each operand, within each 128 bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> ZipLow(Vector<float> a, Vector<float> b) =>
        Count == 8 ? Avx.UnpackLow(a.AsVector256(), b.AsVector256()).AsVector()
        : AdvSimd.Arm64.IsSupported ? AdvSimd.Arm64.ZipLow(a.AsVector128(), b.AsVector128()).AsVector()
        : Sse.UnpackLow(a.AsVector128(), b.AsVector128()).AsVector();

    /// <summary>Alternates the last two lanes of each operand, within each 128 bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> ZipHigh(Vector<float> a, Vector<float> b) =>
        Count == 8 ? Avx.UnpackHigh(a.AsVector256(), b.AsVector256()).AsVector()
        : AdvSimd.Arm64.IsSupported ? AdvSimd.Arm64.ZipHigh(a.AsVector128(), b.AsVector128()).AsVector()
        : Sse.UnpackHigh(a.AsVector128(), b.AsVector128()).AsVector();

    /// <summary>For eight lanes only, like <see cref="HighHalves"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> LowHalves(Vector<float> a, Vector<float> b) =>
        a.AsVector256().WithUpper(b.AsVector128()).AsVector();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> HighHalves(Vector<float> a, Vector<float> b) =>
        Avx.Permute2x128(a.AsVector256(), b.AsVector256(), 0x31).AsVector();

    /// <summary>The compiler would negate in an instruction of its own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> SubtractProduct(Vector<float> from, Vector<float> a, Vector<float> b) =>
        Count == 8 ? Fma.MultiplyAddNegated(a.AsVector256(), b.AsVector256(), from.AsVector256()).AsVector()
        : Fma.IsSupported ? Fma.MultiplyAddNegated(a.AsVector128(), b.AsVector128(), from.AsVector128()).AsVector()
        : AdvSimd.IsSupported
            ? AdvSimd.FusedMultiplySubtract(from.AsVector128(), a.AsVector128(), b.AsVector128()).AsVector()
        : from - (a * b);
}
