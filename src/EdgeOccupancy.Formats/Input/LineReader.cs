namespace EdgeOccupancy.Formats.Input;

/// <summary>Lines as bytes, with no allocation. LF, CRLF and CR all end a line.</summary>
internal sealed class LineReader(InputFile file, Stream stream)
{
    public const int LongestLineBytes = LookaheadStream.HeadBytes;

    private byte[] _buffer = new byte[1 << 18];
    private int _start;
    private int _end;
    private bool _afterCarriageReturn;
    private bool _exhausted;

    /// <summary>Of the line last read, counted from 1.</summary>
    public long Number { get; private set; }

    /// <summary>The line last read ended with the file rather than with a line break, so it may be cut off.</summary>
    public bool Unterminated { get; private set; }

    /// <param name="line">Valid until the next call.</param>
    public bool Next(out ReadOnlySpan<byte> line)
    {
        while (true)
        {
            if (_afterCarriageReturn && _start < _end)
            {
                _start += _buffer[_start] == '\n' ? 1 : 0;
                _afterCarriageReturn = false;
            }
            line = _buffer.AsSpan(_start.._end);
            int length = line.IndexOfAny((byte)'\n', (byte)'\r');
            if (length >= 0 || (_exhausted && !line.IsEmpty))
            {
                Unterminated = length < 0;
                _afterCarriageReturn = !Unterminated && line[length] == '\r';
                _start = Unterminated ? _end : _start + length + 1;
                line = Unterminated ? line : line[..length];
                line = WithoutDebris(line);
                Number++;
                return true;
            }
            if (_exhausted)
            {
                return false;
            }
            Refill();
        }
    }

    /// <summary>
    /// Files joined with cat keep their byte-order marks, and a power cut leaves zeros before what is appended next.
    /// </summary>
    private static ReadOnlySpan<byte> WithoutDebris(ReadOnlySpan<byte> line)
    {
        ReadOnlySpan<byte> unmarked = line.StartsWith("\uFEFF"u8) ? line[3..] : line;
        return unmarked.Trim("\0\x1A"u8);
    }

    private void Refill()
    {
        _buffer.AsSpan(_start.._end).CopyTo(_buffer);
        _end -= _start;
        _start = 0;
        if (_end == _buffer.Length)
        {
            if (_end > LongestLineBytes)
            {
                throw file.Error(
                    $"it is longer than the limit of {LongestLineBytes >> 20} MB. Check that it is the right file.",
                    Number + 1
                );
            }
            Array.Resize(ref _buffer, 2 * _end);
        }
        int count = stream.ReadAtLeast(_buffer.AsSpan(_end), _buffer.Length - _end, throwOnEndOfStream: false);
        _end += count;
        _exhausted = _end < _buffer.Length;
    }
}
