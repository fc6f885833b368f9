namespace EdgeOccupancy.Formats.Input;

/// <summary>The next so many bytes of another stream, which it leaves open.</summary>
internal sealed class SliceStream(Stream source, long mostBytes) : ForwardStream
{
    public override int Read(Span<byte> buffer)
    {
        int count =
            Position == mostBytes ? 0 : source.Read(buffer[..(int)Math.Min(buffer.Length, mostBytes - Position)]);
        Position += count;
        return count;
    }
}
