using System.Collections.Concurrent;
using System.Threading.Channels;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Records.Encoding;
using EdgeOccupancy.Messaging.Updates;

namespace EdgeOccupancy.Messaging;

/// <summary>
/// Sends the outbox to a broker, at least once, and takes plans and commands, for as long as the node runs.
/// </summary>
/// <param name="report">Told when the link fails, with the cause, and when it works again, with null.</param>
internal sealed class Uplink(
    string node,
    BrokerSettings broker,
    IOutbox outbox,
    Func<StatusPayload> status,
    Action<string?> report,
    TimeProvider time
)
{
    private const int MostWaitingEvents = 200;
    public static readonly TimeSpan StatusEvery = TimeSpan.FromMinutes(5);
    private readonly Topics _topics = Topics.Of(node);
    private readonly Channel<bool> _wakes = Channel.CreateBounded<bool>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite }
    );
    private readonly Channel<EventPayload> _events = Channel.CreateBounded<EventPayload>(
        new BoundedChannelOptions(MostWaitingEvents) { FullMode = BoundedChannelFullMode.DropOldest }
    );
    private readonly Publisher _publisher = new(Topics.Of(node), time);
    private EventPayload? _sending;
    private long? _mostPacketBytes;
    private PlanStatePayload? _planState;
    private int _failures;

    /// <summary>Takes each message on the plan topic. It must not wait.</summary>
    public Action<byte[]>? PlanArrived { get; set; }

    /// <summary>Null on a node that takes no updates.</summary>
    public UpdateLink? Updates { get; set; }

    /// <summary>Told what the broker refuses while the link works, and with null, that it refuses nothing.</summary>
    public Action<string?>? RefusalsChanged { get; init; }

    /// <summary>Adds what only the uplink knows.</summary>
    public StatusPayload Describe(StatusPayload status)
    {
        long backlog = outbox.Backlog;
        long heldBack = outbox.HeldBack;
        return status with
        {
            Backlog = backlog,
            HeldBack = heldBack > 0 ? heldBack : null,
            SentInParts = _publisher.SentInParts > 0 ? _publisher.SentInParts : null,
            MaxPacketBytes = _mostPacketBytes,
        };
    }

    public void Answer(PlanStatePayload state)
    {
        Volatile.Write(ref _planState, state);
        Wake();
    }

    /// <summary>There is something new to send, or the status has changed.</summary>
    public void Wake() => _wakes.Writer.TryWrite(true);

    /// <summary>Events wait in memory only; the status always tells how things stand now.</summary>
    public void Announce(EventPayload happening)
    {
        _events.Writer.TryWrite(happening);
        Wake();
    }

    /// <param name="finish">Send what is left, in one more attempt, and say goodbye.</param>
    /// <param name="abort">Stop at once.</param>
    public async Task RunAsync(CancellationToken finish, CancellationToken abort)
    {
        TimeSpan outageBegan = default;
        while (!abort.IsCancellationRequested)
        {
            bool lastAttempt = finish.IsCancellationRequested;
            try
            {
                await SessionAsync(finish, abort);
                return;
            }
            catch (OperationCanceledException) when (abort.IsCancellationRequested)
            {
                return;
            }
            catch (Exception error) when (error is not OutOfMemoryException)
            {
                // Whatever it was, nobody will come to start the uplink again.
                report(error.Message);
                if (_failures == 0)
                {
                    outageBegan = time.Monotonic();
                }
                _failures++;
            }
            if (lastAttempt)
            {
                return;
            }
            TimeSpan pause = Backoff.Delay(_failures, time.Monotonic() - outageBegan, Random.Shared.NextDouble());
            await Task.Delay(pause, time, finish).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task SessionAsync(CancellationToken finish, CancellationToken abort)
    {
        ConcurrentQueue<Delivery> deliveries = [];
        using BrokerConnection connection = new()
        {
            Receive = delivery =>
            {
                if (Updates?.TryTake(delivery) == true)
                {
                    // If this fails, so does the next message of the loop.
                    _ = delivery.AcknowledgeAsync();
                    return;
                }
                deliveries.Enqueue(delivery);
                Wake();
            },
        };
        PlanStatePayload? answered = null;
        IEnumerator<Task>? answering = null;
        TimeSpan retryAt = default;
        SendWindow window = new();
        await ConnectAsync(connection, abort);
        _mostPacketBytes = connection.Terms.MostPacketBytes;
        await SubscribeAsync(connection, abort);
        Updates?.Use(connection);
        await SendStatusAsync(connection, online: true, abort);
        while (true)
        {
            bool last = finish.IsCancellationRequested;
            if (time.Monotonic() >= retryAt)
            {
                outbox.RetryHeldBack();
                retryAt = time.Monotonic() + Publisher.RefusalHoldsFor;
            }
            // One step of each kind in turn, so that neither a backlog nor a long answer holds up the rest.
            bool busy = true;
            while (busy)
            {
                await SendEventsAsync(connection, abort);
                if (Volatile.Read(ref _planState) is { } state && !ReferenceEquals(state, answered))
                {
                    answered = state;
                    Message answer = new(_topics.PlanState, state.ToJson(), Retain: true);
                    await _publisher.OfferAsync(connection, answer, abort);
                }
                if (answering?.MoveNext() == true)
                {
                    await answering.Current;
                }
                else
                {
                    answering = deliveries.TryDequeue(out Delivery? delivery)
                        ? await TakeAsync(connection, delivery, abort)
                        : null;
                }
                if (finish.IsCancellationRequested)
                {
                    answering = null;
                }
                UnsentEntry[] entries = outbox.Next(window.Entries);
                if (entries.Length > 0)
                {
                    TimeSpan began = time.Monotonic();
                    await SendAsync(connection, entries, abort);
                    window.Note(entries.Length, time.Monotonic() - began);
                    Works();
                }
                busy = entries.Length > 0 || answering is not null || !deliveries.IsEmpty;
            }
            Works();
            await SendStatusAsync(connection, online: !last, abort);
            if (last)
            {
                await connection.DisconnectAsync(abort);
                return;
            }
            await IdleAsync(connection, finish);
        }
    }

    private async Task ConnectAsync(BrokerConnection connection, CancellationToken abort)
    {
        StatusPayload announced = status();
        // With the stream in the client id, two boxes that were given one node id do not evict each other.
        string clientId = $"edgeocc-{announced.Node}-{announced.Stream}";
        byte[] lastWill = new StatusPayload(announced.Node, Online: false).ToJson();
        await connection.ConnectAsync(broker, clientId, (_topics.Status, lastWill), abort);
    }

    private async Task SubscribeAsync(BrokerConnection connection, CancellationToken abort)
    {
        try
        {
            await connection.SubscribeAsync([_topics.Plan, _topics.Command], abort);
        }
        catch (LinkException error) when (error.Refusal is not null)
        {
            // Access rules that let a node only write must not hold back its records.
        }
    }

    private async Task SendStatusAsync(BrokerConnection connection, bool online, CancellationToken abort)
    {
        StatusPayload whole = status() with { Online = online };
        StatusPayload current = whole.CutTo(_publisher.RoomOn(connection, _topics.Status));
        await _publisher.OfferAsync(connection, new(_topics.Status, current.ToJson(), Retain: true), abort);
        ReportRefusals();
    }

    private void ReportRefusals()
    {
        List<string> causes = [.. _publisher.Refusals];
        if (outbox.HeldBack > 0)
        {
            causes.Add("some records are held back, and are tried again every 10 min");
        }
        RefusalsChanged?.Invoke(causes.Count == 0 ? null : string.Join("; ", causes));
    }

    /// <returns>The steps of the answer.</returns>
    private async Task<IEnumerator<Task>?> TakeAsync(
        BrokerConnection connection,
        Delivery delivery,
        CancellationToken abort
    )
    {
        await delivery.AcknowledgeAsync();
        if (delivery.Topic == _topics.Plan)
        {
            PlanArrived?.Invoke(delivery.Payload);
            return null;
        }
        // A retained command would be obeyed again at every reconnection.
        if (delivery.Retained)
        {
            return null;
        }
        Responder responder = new(_topics, outbox, _publisher, connection, time);
        return responder.Answer(delivery.Payload, abort).GetEnumerator();
    }

    private void Works()
    {
        _failures = 0;
        report(null);
        ReportRefusals();
    }

    private async Task IdleAsync(BrokerConnection connection, CancellationToken finish)
    {
        using var idle = CancellationTokenSource.CreateLinkedTokenSource(finish);
        idle.CancelAfter(StatusEvery);
        await Task.WhenAny(_wakes.Reader.ReadAsync(idle.Token).AsTask(), connection.Closed);
        await idle.CancelAsync();
        if (connection.Closed.IsCompleted)
        {
            throw new LinkException("the connection was closed");
        }
    }

    private async Task SendEventsAsync(BrokerConnection connection, CancellationToken abort)
    {
        while (_sending is not null || _events.Reader.TryRead(out _sending))
        {
            await _publisher.OfferAsync(connection, new(_topics.Event, _sending.ToJson()), abort);
            _sending = null;
        }
    }

    /// <summary>Marks nothing until the broker has answered all, so after a failure all of them go again.</summary>
    private async Task SendAsync(BrokerConnection connection, UnsentEntry[] entries, CancellationToken abort)
    {
        bool[] wereSent = await _publisher.SendEntriesAsync(connection, entries, mayBeSplit: true, abort);
        if (broker.SendsSummaries)
        {
            var summaries = entries.Where((_, k) => wereSent[k]).Select(SummaryOf).OfType<SummaryPayload>();
            Message[] messages = [.. summaries.Select(summary => new Message(_topics.Summary, summary.ToJson()))];
            await _publisher.OfferAllAsync(connection, messages, abort);
        }
        foreach (var (entry, wasSent) in entries.Zip(wereSent))
        {
            if (wasSent)
            {
                outbox.MarkSent(entry);
            }
            else
            {
                outbox.HoldBack(entry);
            }
        }
    }

    private static SummaryPayload? SummaryOf(UnsentEntry entry)
    {
        try
        {
            return EntryCodec.Decode(entry.Bytes) is IntervalRecord record ? SummaryPayload.Of(record) : null;
        }
        catch (InvalidDataException)
        {
            // A later release may have stored it, and the hub may be able to read it.
            return null;
        }
    }
}
