using System.Data.Common;
using System.Security.Cryptography;
using System.Text;
using System.Threading.Channels;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.Collecting;

/// <summary>
/// Takes messages from the broker in batches, and acknowledges each only when it is stored. After any failure it
/// connects anew, and the broker sends them again.
/// </summary>
internal sealed class Collector(
    HubConfig config,
    IFleetStore store,
    Ledger ledger,
    Roster roster,
    ILogger log,
    TimeProvider time
)
{
    private const ushort MostInBatch = 250;

    /// <summary>The linger lets the records of one interval's end share a sync.</summary>
    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(0.5);
    private static readonly TimeSpan Linger = TimeSpan.FromMilliseconds(20);

    private readonly PartAssembler _parts = new();
    private readonly RoomAlert _room = new(ledger, config, log);
    private volatile bool _hasBacklog;

    public Intake Intake { get; } =
        new(
            store,
            alert => ledger.Append(new() { Alert = alert, ToWebhook = config.Webhook is null ? null : true }),
            log.Warn,
            time
        );

    public long Rejected => Intake.Rejected;

    /// <summary>Other work waits while records are queueing.</summary>
    public bool HasBacklog => _hasBacklog && Problem is null;

    public bool Leads { get; private set; }

    /// <summary>Null while records are being collected.</summary>
    public string? Problem { get; private set; } = "The hub is connecting to the broker.";

    /// <param name="alive">Called as long as the loop turns, with or without a broker.</param>
    public async Task RunAsync(Action alive, CancellationToken stop)
    {
        int failures = 0;
        while (!stop.IsCancellationRequested)
        {
            bool isFull = false;
            try
            {
                await SessionAsync(alive, stop);
            }
            catch (OperationCanceledException) when (stop.IsCancellationRequested)
            {
                return;
            }
            catch (Exception error)
                when (error is LinkException or IOException or UnauthorizedAccessException or DbException)
            {
                failures = Problem is null ? 1 : failures + 1;
                string what = error is LinkException ? $"Cannot collect from {config.Broker}" : $"Cannot use {store}";
                Problem = $"{what}: {error.Message.TrimEnd('.')}. Nodes keep their records until it works.";
                log.Warn(Problem);
                isFull = RoomAlert.IsLackOfRoom(error);
                if (isFull && Leads)
                {
                    _room.Raise(Problem);
                }
            }
            roster.Disconnected();
            // The leader's webhook must still tell of a full disk, and its expiry may make room.
            Leads &= isFull;
            alive();
            TimeSpan pause = Backoff.Delay(failures, TimeSpan.Zero, Random.Shared.NextDouble());
            await Task.Delay(pause, time, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>
    /// The same after a restart, so that the broker's queue is found again. With the password in it, no node can guess
    /// it and take the session. With the group in it, no session goes on taking a share of another group's records.
    /// </summary>
    private string ClientIdIn(string? group)
    {
        string identity = $"{Environment.MachineName} {config.Listen} {store}{group} {config.Broker.Password}";
        string hash = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(identity)));
        return $"edgeocc-hub-{hash[..16]}";
    }

    private async Task SessionAsync(Action alive, CancellationToken stop)
    {
        var deliveries = Channel.CreateUnbounded<Delivery>();
        // A broker goes on giving a share of the records to a hub that is gone, for as long as it keeps its session.
        using BrokerConnection connection = new()
        {
            Receive = delivery => deliveries.Writer.TryWrite(delivery),
            MostDeliveries = MostInBatch,
            MostUnacknowledgedBytes = 6 << 20,
            SessionKeptFor = config.SharesStore ? TimeSpan.FromSeconds(10) : TimeSpan.FromDays(1),
        };
        Topics all = Topics.OfEveryNode;
        ledger.Refresh();
        string? group = store.ReadSharedName();
        await connection.ConnectAsync(config.Broker, ClientIdIn(group), null, stop);
        bool sharesRecords = group is not null && connection.Terms.HasSharedSubscriptions;
        string records = sharesRecords ? $"$share/edgeocc-hub-{group}/{all.Record}" : all.Record;
        await connection.SubscribeAsync([records, all.Status, all.Event, all.Reply, all.PlanState], stop);
        WarnOfTerms(connection);
        roster.Connected();
        LeaderDuties? duties = null;
        Dictionary<string, PlanStatePayload> answers = [];
        List<Delivery> batch = [];
        TimeSpan actAt = default;
        while (!connection.Closed.IsCompleted)
        {
            // Behind a backlog, what looks missing or silent may only be waiting its turn.
            if (time.Monotonic() >= actAt && batch.Count < MostInBatch)
            {
                Leads = store.TryLead();
                foreach (string node in ledger.Refresh().Forgotten)
                {
                    roster.Forget(node);
                    answers.Remove(node);
                }
                if (Leads)
                {
                    duties ??= TakeOver(connection, answers);
                    duties.Act(stop);
                }
                else
                {
                    duties = null;
                }
                actAt = time.Monotonic() + Tick;
            }
            batch = await NextBatchAsync(deliveries.Reader, stop);
            _hasBacklog = batch.Count >= MostInBatch / 2;
            store.RequireRoom();
            long storedBefore = Intake.Stored;
            Take(batch, duties, answers);
            if (Leads && (Intake.Stored > storedBefore || !config.SharesStore))
            {
                _room.Clear();
            }
            foreach (Delivery delivery in batch)
            {
                await delivery.AcknowledgeAsync();
            }
            GarbageLimit.Keep();
            if (Problem is not null)
            {
                Problem = null;
                log.Collecting(config.Broker, store);
            }
            alive();
        }
        throw new LinkException("the connection was closed");
    }

    private void WarnOfTerms(BrokerConnection connection)
    {
        BrokerTerms terms = connection.Terms;
        if (!terms.Retains)
        {
            log.Warn(
                "The broker keeps no retained messages. "
                    + "So a node that was offline gets its plan only while a hub is running."
            );
        }
        if (config.SharesStore && !terms.HasSharedSubscriptions)
        {
            log.Warn("The broker has no shared subscriptions. So every hub gets every record, and drops the repeats.");
        }
        if (terms.SessionKeptFor is { } kept && kept < connection.SessionKeptFor)
        {
            log.Warn(
                $"The broker queues messages for only {Quantity.Duration(kept.TotalSeconds)}. "
                    + "After a longer stop, the hub fetches the missing records from the nodes."
            );
        }
    }

    /// <summary>The last leader may have missed what this hub has heard.</summary>
    private LeaderDuties TakeOver(BrokerConnection connection, Dictionary<string, PlanStatePayload> answers)
    {
        LeaderDuties duties = new(connection, config, store, ledger, roster, log, time);
        foreach (var (node, presence) in roster.Nodes.ToList())
        {
            duties.Take(node, presence.Status);
        }
        foreach (var (node, answer) in answers)
        {
            duties.Take(node, answer);
        }
        return duties;
    }

    private async Task<List<Delivery>> NextBatchAsync(ChannelReader<Delivery> deliveries, CancellationToken stop)
    {
        using var idle = CancellationTokenSource.CreateLinkedTokenSource(stop);
        idle.CancelAfter(Tick);
        Task arrival = deliveries.WaitToReadAsync(idle.Token).AsTask();
        await arrival.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Task.Delay(_hasBacklog ? Linger / 4 : Linger, time, stop);
        List<Delivery> batch = [];
        while (batch.Count < MostInBatch && deliveries.TryRead(out Delivery? delivery))
        {
            batch.Add(delivery);
        }
        return batch;
    }

    /// <summary>Entries come first, so that a status never tells of one that is only later in the batch.</summary>
    private void Take(List<Delivery> batch, LeaderDuties? duties, Dictionary<string, PlanStatePayload> answers)
    {
        List<(Delivery Delivery, string Node, object? Message)> messages = [];
        if (batch.Count > 0)
        {
            // A node may just have been forgotten.
            ledger.Refresh();
        }
        var decoded = new Arrival?[batch.Count];
        InParallel.For(batch.Count, Environment.ProcessorCount, k => decoded[k] = TryReadRecord(batch[k]));
        foreach (var (delivery, arrival) in batch.Zip(decoded))
        {
            SetAsideOnFailure(delivery, () => messages.Add(Read(delivery, arrival)));
        }
        Arrival[] arrivals = [.. messages.Select(each => each.Message).OfType<Arrival>()];
        if (arrivals.Length > 0)
        {
            Intake.Add(arrivals);
        }
        foreach (var (delivery, node, message) in messages)
        {
            if (message is not (null or Arrival))
            {
                SetAsideOnFailure(delivery, () => Follow(node, message, delivery.Retained));
            }
        }

        void Follow(string node, object message, bool retained)
        {
            if (message is StatusPayload status)
            {
                roster.Take(status, retained);
            }
            duties?.Take(node, message);
            if (message is PlanStatePayload answer)
            {
                answers[node] = answer;
            }
        }
    }

    /// <summary>Decoding is most of a record's cost. What fails here is read again in its turn, and set aside.</summary>
    private static Arrival? TryReadRecord(Delivery delivery)
    {
        try
        {
            bool isRecord = delivery.Topic.EndsWith("/record", StringComparison.Ordinal);
            return isRecord && Topics.NodeIn(delivery.Topic) is { } node
                ? Messages.Read(node, delivery) as Arrival
                : null;
        }
        catch (Exception error) when (!Intake.IsStoreFailure(error))
        {
            return null;
        }
    }

    /// <summary>The last part of a message reads as that whole message, and the others as nothing.</summary>
    private (Delivery Delivery, string Node, object? Message) Read(Delivery delivery, Arrival? decoded)
    {
        string node = Topics.NodeIn(delivery.Topic) ?? throw new InvalidDataException("its topic names no valid node");
        object? message = ledger.State.Forgotten.Contains(node) ? null : decoded ?? Messages.Read(node, delivery);
        if (message is CommandPayload { Kind: CommandPayload.PartKind } reply)
        {
            Message? whole = _parts.Add(node, reply.Part);
            message = whole is null
                ? null
                : Messages.Read(node, delivery with { Topic = whole.Topic, Payload = whole.Payload });
        }
        return (delivery, node, message);
    }

    /// <summary>The broker would send a message that ended the hub again at every start.</summary>
    private void SetAsideOnFailure(Delivery delivery, Action handle)
    {
        try
        {
            handle();
        }
        catch (Exception error) when (!Intake.IsStoreFailure(error))
        {
            // Every hub gets the messages that are not records, and the leader counts them.
            if (Leads || delivery.Topic.EndsWith("/record", StringComparison.Ordinal))
            {
                Intake.SetAside(delivery.Topic, error.Message.TrimEnd('.'), delivery.Payload);
            }
        }
    }
}
