using System.IO.Hashing;

namespace EdgeOccupancy.Messaging;

/// <summary>
/// Joins the parts of messages. A node sends one message's parts at a time, in order. They are held in memory only:
/// a record that loses a part is missing, and is asked for again like any other.
/// </summary>
internal sealed class PartAssembler
{
    private const int MostMessageBytes = 4 << 20;
    private const int MostHeldBytes = 64 << 20;

    /// <summary>By node, the one that was begun first at the front.</summary>
    private readonly OrderedDictionary<string, (uint Check, List<byte> Bytes)> _unfinished = [];
    private long _heldBytes;

    /// <returns>The whole message, when this was its last part.</returns>
    /// <exception cref="InvalidDataException">The part is impossible, or the whole has the wrong checksum.</exception>
    public Message? Add(string node, MessagePart? part)
    {
        if (part is null || !IsPossible(part))
        {
            throw new InvalidDataException("it is an impossible part of a message");
        }
        if (part.Offset == 0)
        {
            Forget(node);
            _unfinished[node] = (part.Check, []);
        }
        bool comesNext =
            _unfinished.TryGetValue(node, out var begun)
            && begun.Check == part.Check
            && begun.Bytes.Count == part.Offset;
        if (!comesNext)
        {
            return null;
        }
        begun.Bytes.AddRange(part.Data);
        _heldBytes += part.Data.Length;
        if (begun.Bytes.Count == part.TotalBytes)
        {
            Forget(node);
            return Whole(Topics.Of(node), part, [.. begun.Bytes]);
        }
        while (_heldBytes > MostHeldBytes)
        {
            Forget(_unfinished.GetAt(0).Key);
        }
        return null;
    }

    private static bool IsPossible(MessagePart part) =>
        part is { Of: "record" or "reply", Data.Length: > 0, Offset: >= 0, TotalBytes: > 0 and <= MostMessageBytes }
        && part.Data.Length <= part.TotalBytes - part.Offset;

    private static Message Whole(Topics topics, MessagePart last, byte[] payload)
    {
        if (Crc32.HashToUInt32(payload) != last.Check)
        {
            throw new InvalidDataException("the parts of a message have the wrong checksum");
        }
        return new(last.Of == "record" ? topics.Record : topics.Reply, payload);
    }

    private void Forget(string node)
    {
        if (_unfinished.Remove(node, out var begun))
        {
            _heldBytes -= begun.Bytes.Count;
        }
    }
}
