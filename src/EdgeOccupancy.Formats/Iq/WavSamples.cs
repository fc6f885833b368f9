using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Iq;

/// <summary>
/// The samples of a WAV file. Its stated size is believed only where the file ends there, or another chunk begins: a
/// recorder that was cut off leaves it too small, and beyond 4 GiB it wraps round.
/// </summary>
internal sealed class WavSamples(InputFile file, Stream source, long statedBytes) : ForwardStream
{
    private const long WrapBytes = 1L << 32;

    private static readonly string[] LaterChunks =
        "LIST,ID3 ,JUNK,PAD ,FLLR,AUXI,BEXT,IXML,AXML,_PMX,CUE ,SMPL,INST,PEAK,FACT,ACID,DISP,CART,LEVL,MD5 ".Split(
            ','
        );

    private readonly byte[] _peeked = new byte[8];
    private int _peekedLeft;
    private long _wraps;
    private bool _hasEnded;

    private long EndBytes => statedBytes + (_wraps * WrapBytes);

    public override int Read(Span<byte> buffer)
    {
        if (Position == EndBytes && !_hasEnded)
        {
            LookBeyondEnd();
        }
        if (_hasEnded || buffer.IsEmpty)
        {
            return 0;
        }
        int count = Math.Min(_peekedLeft, buffer.Length);
        _peeked.AsSpan(_peeked.Length - _peekedLeft, count).CopyTo(buffer);
        _peekedLeft -= count;
        count = count > 0 ? count : source.Read(buffer[..(int)Math.Min(buffer.Length, EndBytes - Position)]);
        Position += count;
        if (count == 0)
        {
            End();
        }
        return count;
    }

    /// <summary>Only known names count, since four samples may spell any other.</summary>
    private static bool IsChunk(ReadOnlySpan<byte> bytes) =>
        bytes.StartsWith("ID3\x03"u8)
        || bytes.StartsWith("ID3\x04"u8)
        || LaterChunks.Contains(System.Text.Encoding.Latin1.GetString(bytes[..4]).ToUpperInvariant());

    private void LookBeyondEnd()
    {
        bool hasMore = source.ReadAtLeast(_peeked, _peeked.Length, throwOnEndOfStream: false) == _peeked.Length;
        _hasEnded = !hasMore || IsChunk(_peeked);
        _peekedLeft = _peeked.Length;
        _wraps++;
    }

    private void End()
    {
        _hasEnded = true;
        // Those two are what a recorder writes while it does not know.
        if (statedBytes is not (0 or uint.MaxValue))
        {
            string remark = Position > statedBytes ? "All of them were read." : "It was cut off, or not copied whole.";
            file.Warn($"its header gives {statedBytes:N0} bytes of samples, and it has {Position:N0}. {remark}");
        }
    }
}
