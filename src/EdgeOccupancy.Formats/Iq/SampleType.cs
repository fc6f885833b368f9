using System.Buffers.Binary;
using System.Runtime.InteropServices;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Iq;

internal enum NumberKind
{
    Unsigned,
    Signed,
    Float,
}

/// <summary>
/// How a file stores each of I and Q. What the kernels do not take is turned into floats as it is read.
/// </summary>
internal sealed record SampleType(NumberKind Kind, int Bits, bool IsBigEndian = false)
{
    /// <summary>Fewer than <see cref="Bits"/> where the values do not fill their words.</summary>
    public int UsedBits { get; init; } = Bits;

    public int BytesPerSample => 2 * Bits / 8;

    public IqFormat Format => Native ?? IqFormat.Cf32;

    private IqFormat? Native =>
        (Kind, Bits, IsBigEndian) switch
        {
            (NumberKind.Unsigned, 8, _) => IqFormat.Cu8,
            (NumberKind.Signed, 8, _) => IqFormat.Cs8,
            (NumberKind.Signed, 16, false) => IqFormat.Cs16,
            (NumberKind.Float, 32, false) => IqFormat.Cf32,
            _ => null,
        };

    public static SampleType? Of(IqFormat? format) =>
        format switch
        {
            IqFormat.Cu8 => new(NumberKind.Unsigned, 8),
            IqFormat.Cs8 => new(NumberKind.Signed, 8),
            IqFormat.Cs16 => new(NumberKind.Signed, 16),
            IqFormat.Cf32 => new(NumberKind.Float, 32),
            _ => null,
        };

    /// <summary>Gives the samples in <see cref="Format"/>.</summary>
    public Stream Read(Stream stored) => Native is null ? new FloatStream(this, stored) : stored;

    public override string ToString() => $"{UsedBits}-bit {Kind.ToString().ToLowerInvariant()}";

    private sealed class FloatStream(SampleType type, Stream stored) : ForwardStream
    {
        private const int BlockValues = 1 << 14;

        private readonly int _bytes = type.Bits / 8;
        private readonly double _fullScale = Math.Pow(2, type.UsedBits - 1);

        /// <summary>With room to read the last value as eight bytes.</summary>
        private readonly byte[] _stored = new byte[(BlockValues * type.Bits / 8) + 8];
        private readonly byte[] _floats = new byte[BlockValues * sizeof(float)];
        private int _next;
        private int _end;

        public override int Read(Span<byte> buffer)
        {
            if (_next == _end)
            {
                Refill();
            }
            int count = Math.Min(buffer.Length, _end - _next);
            _floats.AsSpan(_next, count).CopyTo(buffer);
            _next += count;
            return count;
        }

        private void Refill()
        {
            int wantedBytes = BlockValues * _bytes;
            int values =
                stored.ReadAtLeast(_stored.AsSpan(0, wantedBytes), wantedBytes, throwOnEndOfStream: false) / _bytes;
            Span<float> floats = MemoryMarshal.Cast<byte, float>(_floats.AsSpan());
            for (int n = 0; n < values; n++)
            {
                floats[n] = (float)ValueOf(_stored.AsSpan(n * _bytes));
            }
            _next = 0;
            _end = values * sizeof(float);
        }

        private double ValueOf(ReadOnlySpan<byte> bytes)
        {
            // The value is put at the top of the word, so that shifting it down keeps its sign.
            int spareBits = 64 - type.Bits;
            long top = type.IsBigEndian
                ? BinaryPrimitives.ReadInt64BigEndian(bytes)
                : BinaryPrimitives.ReadInt64LittleEndian(bytes) << spareBits;
            return type.Kind switch
            {
                NumberKind.Signed => (top >> spareBits) / _fullScale,
                NumberKind.Unsigned => (((top >>> spareBits) + 0.5) / _fullScale) - 1,
                _ => type.Bits == 64
                    ? BitConverter.Int64BitsToDouble(top)
                    : BitConverter.Int32BitsToSingle((int)(top >> 32)),
            };
        }
    }
}
