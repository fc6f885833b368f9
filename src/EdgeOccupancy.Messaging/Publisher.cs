using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Records;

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
        await TryAllAsync(connection, [message], cancel) is [null];

    /// <summary>For messages that the node can do without.</summary>
    public Task OfferAllAsync(BrokerConnection connection, Message[] messages, CancellationToken cancel) =>
        TryAllAsync(connection, messages, cancel);

    /// <returns>For each entry, whether it was sent. If not, the broker takes it in no form.</returns>
    /// <exception cref="LinkException">The broker takes no entries at all.</exception>
    public async Task<bool[]> SendEntriesAsync(
        BrokerConnection connection,
        IEnumerable<UnsentEntry> entries,
        bool mayBeSplit,
        CancellationToken cancel
    )
    {
        Message[] messages = [.. entries.Select(entry => new Message(topics.Record, entry.Bytes))];
        Refusal?[] refusals = await TryAllAsync(connection, messages, cancel);
        bool[] wereSent = [.. refusals.Select(refusal => refusal is null)];
        for (int k = 0; k < messages.Length; k++)
        {
            if (mayBeSplit && !wereSent[k])
            {
                wereSent[k] = await SendInPartsAsync(connection, messages[k], cancel);
                SentInParts += wereSent[k] ? 1 : 0;
            }
        }
        if (!wereSent.Contains(false))
        {
            _causes.Remove(topics.Record);
        }
        return wereSent;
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
            Message[] parts = [.. MessagePart.Split(whole, roomBytes).Select(part => new Message(topics.Reply, part))];
            if (parts.Length == 0)
            {
                return false;
            }
            // The first goes alone, to show whether the broker takes such a part.
            Refusal?[] refusals = await TryAllAsync(connection, parts[..1], cancel);
            if (refusals is [null])
            {
                refusals = await TryAllAsync(connection, parts[1..], cancel);
            }
            refusal = Array.Find(refusals, each => each is not null);
        }
        return refusal is null;
    }

    /// <returns>For each message, null when the broker took it.</returns>
    private async Task<Refusal?[]> TryAllAsync(
        BrokerConnection connection,
        Message[] messages,
        CancellationToken cancel
    )
    {
        Refusal?[] refusals = [.. messages.Select(message => KnownRefusal(connection, message))];
        Message[] tried = [.. messages.Where((_, k) => refusals[k] is null)];
        Queue<LinkException?> answers = new(await PublishAsync(connection, tried, cancel));
        foreach (var (k, message) in messages.Index())
        {
            if (refusals[k] is null)
            {
                refusals[k] = TakeAnswer(message, answers.Dequeue());
            }
            else if (refusals[k] == Refusal.TooLarge)
            {
                _causes[message.Topic] = $"a message to {message.Topic} is larger than the broker takes";
            }
        }
        return refusals;
    }

    private Refusal? KnownRefusal(BrokerConnection connection, Message message)
    {
        if (time.Monotonic() < _refusedUntil.GetValueOrDefault(message.Topic))
        {
            return Refusal.Denied;
        }
        return message.Payload.Length > RoomOn(connection, message.Topic) ? Refusal.TooLarge : null;
    }

    private async Task<LinkException?[]> PublishAsync(
        BrokerConnection connection,
        Message[] messages,
        CancellationToken cancel
    )
    {
        try
        {
            return await connection.PublishAllAsync(messages, cancel);
        }
        catch (LinkException) when (messages.Length == 1)
        {
            // Among several, the one that ended the connection cannot be told.
            CountFailure(messages[0]);
            throw;
        }
    }

    private Refusal? TakeAnswer(Message message, LinkException? refused)
    {
        if (refused is not { Refusal: { } refusal })
        {
            _failures.Remove(message.Topic);
            _causes.Remove(message.Topic);
            return null;
        }
        if (message.Topic == topics.Record && refusal is Refusal.Denied or Refusal.OverQuota)
        {
            throw refused;
        }
        Remember(message, refusal, refused.Message);
        return refusal;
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
            int knownBytes = time.Monotonic() < _tooLarge.Until ? _tooLarge.Bytes : int.MaxValue;
            _tooLarge = (Math.Min(knownBytes, message.Payload.Length), until);
        }
        else if (refusal == Refusal.Denied)
        {
            _refusedUntil[message.Topic] = until;
        }
    }
}
