using System.Buffers.Binary;
using System.Formats.Cbor;
using System.IO.Compression;
using System.IO.Hashing;

namespace EdgeOccupancy.Core.Records.Encoding;

/// <summary>
/// The bytes of an entry, the same on disk and on the wire: "EO", a version, deflated CBOR and a CRC-32
/// (docs/records.md).
/// </summary>
internal static class EntryCodec
{
    private const byte Version = 1;
    private const int HeadBytes = 3;
    private const int ChecksumBytes = 4;
    private const int MostInflatedBytes = 64 << 20;

    public static byte[] Encode(Entry entry)
    {
        using MemoryStream output = new();
        output.Write([(byte)'E', (byte)'O', Version]);
        using (DeflateStream deflate = new(output, CompressionLevel.Optimal, leaveOpen: true))
        {
            deflate.Write(FieldWriter.Encode(fields => EntrySchema.Write(fields, entry)));
        }
        output.Write(Crc32.Hash(output.GetBuffer().AsSpan(0, (int)output.Length)));
        return output.ToArray();
    }

    public static bool IsIntact(ReadOnlySpan<byte> bytes) =>
        bytes.Length > HeadBytes + ChecksumBytes
        && bytes.StartsWith("EO"u8)
        && Crc32.HashToUInt32(bytes[..^ChecksumBytes])
            == BinaryPrimitives.ReadUInt32LittleEndian(bytes[^ChecksumBytes..]);

    /// <exception cref="InvalidDataException">
    /// The bytes are damaged, hold an impossible value, or are of a version or kind that this release does not know.
    /// </exception>
    public static Entry Decode(byte[] bytes)
    {
        if (!IsIntact(bytes))
        {
            throw new InvalidDataException("its checksum is wrong");
        }
        if (bytes[2] != Version)
        {
            throw new InvalidDataException(
                $"it has format version {bytes[2]}, and this release reads version {Version}"
            );
        }
        try
        {
            Entry entry = EntrySchema.Read(new(Inflate(bytes)));
            EntryLimits.Check(entry);
            return entry;
        }
        catch (Exception error)
            when (error is CborContentException or InvalidOperationException or OverflowException or ArgumentException)
        {
            throw new InvalidDataException($"it is malformed ({error.Message})", error);
        }
    }

    /// <summary>For stored entries, one of which must not make the others unreadable.</summary>
    public static Entry? TryDecode(byte[] bytes)
    {
        try
        {
            return Decode(bytes);
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    private static ReadOnlyMemory<byte> Inflate(byte[] bytes)
    {
        using DeflateStream inflate = new(
            new MemoryStream(bytes, HeadBytes, bytes.Length - HeadBytes - ChecksumBytes),
            CompressionMode.Decompress
        );
        byte[] body = new byte[(2 * bytes.Length) + 1024];
        int length = 0;
        while (true)
        {
            length += inflate.ReadAtLeast(body.AsSpan(length), body.Length - length, throwOnEndOfStream: false);
            if (length < body.Length)
            {
                return body.AsMemory(0, length);
            }
            if (length >= MostInflatedBytes)
            {
                throw new InvalidDataException("it inflates beyond 64 MB");
            }
            Array.Resize(ref body, 2 * length);
        }
    }
}
