using EdgeOccupancy.Core;

namespace EdgeOccupancy.Messaging;

/// <summary>
/// Publishes a node's messages within what its broker allows, so that one which is refused holds up no other.
/// It outlasts connections, since some brokers show a limit only by closing one.
/// </summary>
internal sealed class Publisher(Topics topics, TimeProvider time)
{
    /// <summary>A link may fail during any message. So often running on one topic, it is the broker's answer.</summary>
    private const int FailuresForRefusal = 3;

    /// <summary>Trying again costs data, and with some brokers the connection.</summary>
    public static readonly TimeSpan RefusalHoldsFor = TimeSpan.FromMinutes(10);

    private readonly Dictionary<string, int> _failures = [];
    private readonly Dictionary<string, TimeSpan> _refusedUntil = [];
    private readonly SortedDictionary<string, string> _causes = new(StringComparer.Ordinal);
    private (int Bytes, TimeSpan Until) _tooLarge;

    public long SentInParts { get; private set; }

    /// <summary>Why the latest message on each topic did not get through. It is empty when all did.</summary>
    public IEnumerable<string> Refusals => _causes.Values;

    public int RoomOn(BrokerConnection connection, string topic) =>
        Math.Min(connection.RoomOn(topic), time.Monotonic() < _tooLarge.Until ? _tooLarge.Bytes - 1 : int.MaxValue);

    /// <summary>For a message that the node can do without.</summary>
    /// <returns>Whether the broker took it.</returns>
    public async Task<bool> OfferAsync(BrokerConnection connection, Message message, CancellationToken cancel) =>
        await TryAsync(connection, message, cancel) is null;

    /// <returns>False when the broker takes this entry in no form.</returns>
    /// <exception cref="LinkException">The broker takes no entries at all.</exception>
    public async Task<bool> SendEntryAsync(
        BrokerConnection connection,
        byte[] entry,
        bool mayBeSplit,
        CancellationToken cancel
    )
    {
        Message message = new(topics.Record, entry);
        if (await TryAsync(connection, message, cancel) is null)
        {
            return true;
        }
        if (!mayBeSplit || !await SendInPartsAsync(connection, message, cancel))
        {
            return false;
        }
        SentInParts++;
        _causes.Remove(topics.Record);
        return true;
    }

    /// <returns>Whether the broker took every part.</returns>
    public async Task<bool> SendInPartsAsync(BrokerConnection connection, Message whole, CancellationToken cancel)
    {
        Refusal? refusal = Refusal.TooLarge;
        int roomBytes = connection.RoomOn(topics.Reply);
        while (refusal == Refusal.TooLarge)
        {
            // Of a limit that was not announced, only a size that is over it is known.
            int knownRoomBytes = RoomOn(connection, topics.Reply);
            roomBytes =
                knownRoomBytes < connection.RoomOn(topics.Reply) ? Math.Min(roomBytes, knownRoomBytes) / 2 : roomBytes;
            byte[][] parts = [.. MessagePart.Split(whole, roomBytes)];
            refusal = parts.Length == 0 ? Refusal.Other : null;
            for (int k = 0; k < parts.Length && refusal is null; k++)
            {
                refusal = await TryAsync(connection, new(topics.Reply, parts[k]), cancel);
            }
        }
        return refusal is null;
    }

    /// <returns>Null when the broker took it.</returns>
    private async Task<Refusal?> TryAsync(BrokerConnection connection, Message message, CancellationToken cancel)
    {
        string topic = message.Topic;
        if (time.Monotonic() < _refusedUntil.GetValueOrDefault(topic))
        {
            return Refusal.Denied;
        }
        if (message.Payload.Length > RoomOn(connection, topic))
        {
            _causes[topic] = $"a message to {topic} is larger than the broker takes";
            return Refusal.TooLarge;
        }
        try
        {
            await connection.PublishAsync(message, cancel);
            _failures.Remove(topic);
            _causes.Remove(topic);
            return null;
        }
        catch (LinkException error) when (error.Refusal is null)
        {
            CountFailure(message);
            throw;
        }
        catch (LinkException error) when (topic != topics.Record || error.Refusal is Refusal.TooLarge or Refusal.Other)
        {
            Remember(message, error.Refusal!.Value, error.Message);
            return error.Refusal;
        }
    }

    private void CountFailure(Message message)
    {
        int failures = _failures.GetValueOrDefault(message.Topic) + 1;
        _failures[message.Topic] = failures % FailuresForRefusal;
        if (failures == FailuresForRefusal)
        {
            // Smaller parts may get through. What is optional is left out.
            bool isNeeded = message.Topic == topics.Record || message.Topic == topics.Reply;
            bool canBeSmaller = message.Payload.Length > 1024;
            Refusal refusal =
                !isNeeded ? Refusal.Denied
                : canBeSmaller ? Refusal.TooLarge
                : Refusal.Other;
            Remember(message, refusal, $"the connection ends whenever a message goes to {message.Topic}");
        }
    }

    private void Remember(Message message, Refusal refusal, string cause)
    {
        _causes[message.Topic] = cause;
        TimeSpan until = time.Monotonic() + RefusalHoldsFor;
        if (refusal == Refusal.TooLarge)
        {
            _tooLarge = (message.Payload.Length, until);
        }
        else if (refusal == Refusal.Denied)
        {
            _refusedUntil[message.Topic] = until;
        }
    }
}
