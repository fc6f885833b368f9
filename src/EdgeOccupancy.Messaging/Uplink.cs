using System.Collections.Concurrent;
using System.Threading.Channels;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Records.Encoding;

namespace EdgeOccupancy.Messaging;

/// <summary>Sends the outbox to a broker, at least once, and takes plans and commands, for as long as the node runs.</summary>
/// <param name="report">Told when the link fails, with the cause, and when it works again, with null.</param>
internal sealed class Uplink(string node, BrokerSettings broker, IOutbox outbox, Func<StatusPayload> status, Action<string?> report, TimeProvider time)
{
    private const int MostWaitingEvents = 200;
    public static readonly TimeSpan StatusEvery = TimeSpan.FromMinutes(5);
    private readonly Topics _topics = Topics.Of(node);
    private readonly Channel<bool> _wakes = Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });
    private readonly Channel<EventPayload> _events = Channel.CreateBounded<EventPayload>(new BoundedChannelOptions(MostWaitingEvents) { FullMode = BoundedChannelFullMode.DropOldest });
    private EventPayload? _sending;
    private PlanStatePayload? _planState;
    private int _failures;

    /// <summary>Takes each message on the plan topic. It must not wait.</summary>
    public Action<byte[]>? PlanArrived { get; set; }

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
                outageBegan = _failures++ == 0 ? time.Monotonic() : outageBegan;
            }
            if (lastAttempt)
            {
                return;
            }
            await Task.Delay(Backoff.Delay(_failures, time.Monotonic() - outageBegan, Random.Shared.NextDouble()), time, finish)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task SessionAsync(CancellationToken finish, CancellationToken abort)
    {
        ConcurrentQueue<Delivery> deliveries = [];
        using BrokerConnection connection = new()
        {
            Receive = delivery =>
            {
                deliveries.Enqueue(delivery);
                Wake();
            },
        };
        PlanStatePayload? answered = null;
        IEnumerator<(string Topic, byte[] Payload)>? answering = null;
        StatusPayload announced = status();
        // With the stream in the client id, two boxes that were given one node id do not evict each other.
        await connection.ConnectAsync(broker, $"edgeocc-{announced.Node}-{announced.Stream}", (_topics.Status, new StatusPayload(announced.Node, Online: false).ToJson()), abort);
        await UnlessDeniedAsync(connection.SubscribeAsync([_topics.Plan, _topics.Command], abort));
        await connection.PublishAsync(_topics.Status, announced.ToJson(), retain: true, abort);
        while (true)
        {
            bool last = finish.IsCancellationRequested;
            // One message of each kind in turn, so that neither a backlog nor a long answer holds up the rest.
            for (bool busy = true; busy;)
            {
                await SendEventsAsync(connection, abort);
                if (Volatile.Read(ref _planState) is { } state && !ReferenceEquals(state, answered))
                {
                    await UnlessDeniedAsync(connection.PublishAsync(_topics.PlanState, (answered = state).ToJson(), retain: true, abort));
                }
                if (answering?.MoveNext() == true)
                {
                    await UnlessDeniedAsync(connection.PublishAsync(answering.Current.Topic, answering.Current.Payload, retain: false, abort));
                }
                else
                {
                    answering = deliveries.TryDequeue(out Delivery? delivery) ? await TakeAsync(delivery) : null;
                }
                answering = finish.IsCancellationRequested ? null : answering;
                UnsentEntry? entry = outbox.Next();
                if (entry is not null)
                {
                    await SendAsync(connection, entry, abort);
                    Works();
                }
                busy = entry is not null || answering is not null || !deliveries.IsEmpty;
            }
            Works();
            await connection.PublishAsync(_topics.Status, (status() with { Online = !last }).ToJson(), retain: true, abort);
            if (last)
            {
                await connection.DisconnectAsync(abort);
                return;
            }
            await IdleAsync(connection, finish);
        }
    }

    /// <summary>Access rules that allow only records and status must not hold back the records.</summary>
    private static async Task UnlessDeniedAsync(Task call)
    {
        try
        {
            await call;
        }
        catch (LinkException error) when (error.Denied)
        {
        }
    }

    /// <returns>What to send in answer.</returns>
    private async Task<IEnumerator<(string, byte[])>?> TakeAsync(Delivery delivery)
    {
        await delivery.AcknowledgeAsync();
        if (delivery.Topic == _topics.Plan)
        {
            PlanArrived?.Invoke(delivery.Payload);
            return null;
        }
        // A retained command would be obeyed again at every reconnection.
        return delivery.Retained ? null : new Responder(_topics, outbox).Answer(delivery.Payload).GetEnumerator();
    }

    private void Works()
    {
        _failures = 0;
        report(null);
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
        for (; _sending is not null || _events.Reader.TryRead(out _sending); _sending = null)
        {
            await UnlessDeniedAsync(connection.PublishAsync(_topics.Event, _sending.ToJson(), retain: false, abort));
        }
    }

    private async Task SendAsync(BrokerConnection connection, UnsentEntry entry, CancellationToken abort)
    {
        await connection.PublishAsync(_topics.Record, entry.Bytes, retain: false, abort);
        if (broker.SendsSummaries && EntryCodec.Decode(entry.Bytes) is IntervalRecord record)
        {
            await connection.PublishAsync(_topics.Summary, SummaryPayload.Of(record).ToJson(), retain: false, abort);
        }
        outbox.MarkSent(entry);
    }
}
