using System.Threading.Channels;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Records.Encoding;

namespace EdgeOccupancy.Messaging;

/// <summary>Sends the outbox to a broker, at least once, for as long as the node runs.</summary>
/// <param name="report">Told when the link fails, with the cause, and when it works again, with null.</param>
internal sealed class Uplink(string node, BrokerSettings broker, IOutbox outbox, Func<StatusPayload> status, Action<string?> report, TimeProvider time)
{
    private const int MostWaitingEvents = 200;
    private static readonly TimeSpan StatusEvery = TimeSpan.FromMinutes(5);
    private readonly Topics _topics = new(node);
    private readonly Channel<bool> _wakes = Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });
    private readonly Channel<EventPayload> _events = Channel.CreateBounded<EventPayload>(new BoundedChannelOptions(MostWaitingEvents) { FullMode = BoundedChannelFullMode.DropOldest });
    private EventPayload? _sending;
    private int _failures;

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
            catch (Exception error) when (error is LinkException or IOException or UnauthorizedAccessException)
            {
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
        using BrokerConnection connection = new();
        StatusPayload announced = status();
        // With the stream in the client id, two boxes that were given one node id do not evict each other.
        await connection.ConnectAsync(broker, $"edgeocc-{announced.Node}-{announced.Stream}", (_topics.Status, new StatusPayload(announced.Node, Online: false).ToJson()), abort);
        await connection.PublishAsync(_topics.Status, announced.ToJson(), retain: true, abort);
        while (true)
        {
            bool last = finish.IsCancellationRequested;
            await SendEventsAsync(connection, abort);
            while (outbox.Next() is { } entry)
            {
                await SendAsync(connection, entry, abort);
                Works();
                await SendEventsAsync(connection, abort);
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
            try
            {
                await connection.PublishAsync(_topics.Event, _sending.ToJson(), retain: false, abort);
            }
            catch (LinkException error) when (error.Denied)
            {
                // Access rules that leave events out must not hold back the records.
            }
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
