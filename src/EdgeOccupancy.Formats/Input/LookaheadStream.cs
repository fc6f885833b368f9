namespace EdgeOccupancy.Formats.Input;

/// <summary>Shows its beginning before it is read, so that even a pipe can be recognised by its content.</summary>
internal sealed class LookaheadStream : ForwardStream
{
    /// <summary>Holds at least one row of the widest sweep.</summary>
    public const int HeadBytes = 4 << 20;

    private readonly Stream _source;
    private readonly byte[] _head = GC.AllocateUninitializedArray<byte>(HeadBytes);
    private readonly int _headLength;

    public LookaheadStream(Stream source)
    {
        _source = source;
        _headLength = source.ReadAtLeast(_head, HeadBytes, throwOnEndOfStream: false);
    }

    public ReadOnlySpan<byte> Head => _head.AsSpan(0, _headLength);

    /// <summary>A read has come back empty.</summary>
    public bool Ended { get; private set; }

    public Stream OpenHead() => new MemoryStream(_head, 0, _headLength);

    public override int Read(Span<byte> buffer)
    {
        int count = (int)Math.Clamp(_headLength - Position, 0, buffer.Length);
        if (count > 0)
        {
            Head.Slice((int)Position, count).CopyTo(buffer);
        }
        else
        {
            count = _headLength < HeadBytes ? 0 : _source.Read(buffer);
        }
        Position += count;
        Ended = count == 0 && !buffer.IsEmpty;
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        _source.Dispose();
        base.Dispose(disposing);
    }
}
