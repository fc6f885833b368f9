using System.Buffers.Binary;

namespace EdgeOccupancy.Messaging.Updates;

/// <summary>
/// Bytes of a bundle, on the command topic, which every node's access rules allow. As JSON they would cost a third more.
/// </summary>
/// <param name="Tag">The start of the bundle's hash, so that a late piece of another bundle is known.</param>
internal sealed record BundlePiece(long Tag, long Offset, ReadOnlyMemory<byte> Bytes)
{
    public const int HeaderBytes = 1 + sizeof(long) + sizeof(long);

    /// <summary>No JSON begins with it.</summary>
    private const byte Mark = 1;

    public static long TagOf(string bundle) => Convert.ToInt64(bundle[..16], fromBase: 16);

    /// <summary>Null for any other message.</summary>
    public static BundlePiece? Parse(byte[] payload)
    {
        if (payload.Length <= HeaderBytes || payload[0] != Mark)
        {
            return null;
        }
        return new(
            Tag: BinaryPrimitives.ReadInt64BigEndian(payload.AsSpan(1)),
            Offset: BinaryPrimitives.ReadInt64BigEndian(payload.AsSpan(1 + sizeof(long))),
            Bytes: payload.AsMemory(HeaderBytes)
        );
    }

    public byte[] ToPayload()
    {
        byte[] payload = new byte[HeaderBytes + Bytes.Length];
        payload[0] = Mark;
        BinaryPrimitives.WriteInt64BigEndian(payload.AsSpan(1), Tag);
        BinaryPrimitives.WriteInt64BigEndian(payload.AsSpan(1 + sizeof(long)), Offset);
        Bytes.CopyTo(payload.AsMemory(HeaderBytes));
        return payload;
    }
}
