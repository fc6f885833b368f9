using System.Runtime.CompilerServices;

namespace EdgeOccupancy.Core.Dsp;

/// <summary>
/// Pinned memory that starts on a cache line, so that no vector straddles two. Its owner keeps it alive while using
/// <see cref="Start"/>.
/// </summary>
internal sealed unsafe class AlignedBuffer<T>(int length)
    where T : unmanaged
{
    private const int CacheLineBytes = 64;
    private readonly byte[] _bytes = GC.AllocateArray<byte>((length * sizeof(T)) + CacheLineBytes, pinned: true);

    public T* Start =>
        (T*)(((nuint)Unsafe.AsPointer(ref _bytes[0]) + CacheLineBytes - 1) & ~(nuint)(CacheLineBytes - 1));

    public Span<T> Span => new(Start, length);
}
