using System.IO.Hashing;

namespace EdgeOccupancy.Messaging;

/// <summary>
/// A piece of a message that is too large for the broker. Parts go to the topic "reply", which every node may write,
/// and where a hub that does not know them passes them over.
/// </summary>
/// <param name="Of">The last level of the whole message's topic: "record" or "reply".</param>
/// <param name="Check">The CRC-32 of the whole message, which tells its parts from those of another.</param>
internal sealed record MessagePart(string Of, uint Check, int TotalBytes, int Offset, byte[] Data)
{
    /// <summary>The JSON around the data, with the longest numbers.</summary>
    private const int EnvelopeBytes = 128;

    /// <summary>Well under what a hub takes in one JSON message.</summary>
    private const int MostDataBytes = 96 << 10;

    /// <summary>With less, the envelopes would cost more than the data.</summary>
    private const int FewestDataBytes = 96;

    /// <returns>Nothing when the room is too small for any part.</returns>
    public static IEnumerable<byte[]> Split(Message whole, int roomBytes)
    {
        // Base64 writes four letters for three bytes.
        int dataBytes = Math.Min(MostDataBytes, (roomBytes - EnvelopeBytes) / 4 * 3);
        if (dataBytes < FewestDataBytes)
        {
            yield break;
        }
        string of = whole.Topic.Split('/')[^1];
        uint check = Crc32.HashToUInt32(whole.Payload);
        foreach (var (index, data) in whole.Payload.Chunk(dataBytes).Index())
        {
            MessagePart part = new(of, check, whole.Payload.Length, index * dataBytes, data);
            yield return new CommandPayload(CommandPayload.PartKind) { Part = part }.ToJson();
        }
    }
}
