namespace EdgeOccupancy.Formats.Input;

/// <summary>The next so many bytes of another stream, which it leaves open.</summary>
internal sealed class SliceStream(Stream source, long mostBytes) : ForwardStream
{
    public override int Read(Span<byte> buffer)
    {
        if (Position == mostBytes)
        {
            return 0;
        }
        int wantedBytes = (int)Math.Min(buffer.Length, mostBytes - Position);
        int count = source.Read(buffer[..wantedBytes]);
        Position += count;
        return count;
    }
}
