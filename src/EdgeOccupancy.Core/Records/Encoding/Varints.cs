using System.Buffers;

namespace EdgeOccupancy.Core.Records.Encoding;

/// <summary>Integers in LEB128: seven bits a byte, lowest first. Signed ones are zigzagged.</summary>
internal sealed class VarintWriter
{
    private const int LongestBytes = 10;
    private readonly ArrayBufferWriter<byte> _bytes = new();

    public ReadOnlyMemory<byte> Written => _bytes.WrittenMemory;

    public void Add(long value)
    {
        Span<byte> room = _bytes.GetSpan(LongestBytes);
        int length = 0;
        ulong rest = (ulong)value;
        for (; rest >= 0x80; rest >>= 7)
        {
            room[length++] = (byte)(rest | 0x80);
        }
        room[length] = (byte)rest;
        _bytes.Advance(length + 1);
    }

    public void AddSigned(long value) => Add((value << 1) ^ (value >> 63));
}

internal ref struct VarintReader(ReadOnlySpan<byte> bytes)
{
    private readonly ReadOnlySpan<byte> _bytes = bytes;
    private int _next;

    private readonly bool AtEnd => _next == _bytes.Length;

    public static int CountIn(ReadOnlySpan<byte> varints)
    {
        int count = 0;
        foreach (byte part in varints)
        {
            count += 1 - (part >> 7);
        }
        return count;
    }

    public int NextInt() => checked((int)Next());

    public long NextSigned()
    {
        ulong value = Next();
        return (long)(value >> 1) ^ -(long)(value & 1);
    }

    private ulong Next()
    {
        ulong value = 0;
        for (int shift = 0; shift < 64 && !AtEnd; shift += 7)
        {
            byte part = _bytes[_next++];
            value |= (ulong)(part & 0x7F) << shift;
            if (part < 0x80)
            {
                return value;
            }
        }
        throw new InvalidDataException("a column of numbers ends early");
    }
}
