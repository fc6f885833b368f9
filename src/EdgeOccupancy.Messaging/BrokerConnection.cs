using System.Buffers;
using MQTTnet;
using MQTTnet.Diagnostics.PacketInspection;
using MQTTnet.Formatter;
using MQTTnet.Protocol;

namespace EdgeOccupancy.Messaging;

/// <param name="Retain">It has no effect at a broker that retains nothing.</param>
internal sealed record Message(string Topic, byte[] Payload, bool Retain = false);

/// <param name="Retained">The broker kept it, so it may be old.</param>
/// <param name="AcknowledgeAsync">Until this is called, the broker still holds the message.</param>
internal sealed record Delivery(string Topic, byte[] Payload, bool Retained, Func<Task> AcknowledgeAsync);

/// <summary>
/// One MQTT 5 session, thrown away after any failure. MQTTnet may never report a dead connection, and drops its own
/// timeout when given a token, so every call has a deadline. Version 5 is needed: 3.1.1 acknowledges a denied publish.
/// </summary>
internal sealed class BrokerConnection : IDisposable
{
    private static readonly TimeSpan Deadline = TimeSpan.FromSeconds(15);

    private static readonly TimeSpan UsualKeepAlive = TimeSpan.FromSeconds(60);

    /// <summary>A poor 2G link. A message gets time for its size at this rate, on top of the deadline.</summary>
    private const double SlowestBytesPerS = 1000;

    /// <summary>
    /// Of a PUBLISH packet, beside topic and payload: type, length, topic length, packet id, property length.
    /// </summary>
    private const int HeaderBytes = 1 + 4 + 2 + 2 + 1;

    private readonly IMqttClient _client = new MqttClientFactory().CreateMqttClient();
    private readonly TaskCompletionSource _closed = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Held while messages are in flight, so that two senders never add up to more than allowed.</summary>
    private readonly SemaphoreSlim _publishing = new(1);
    private BrokerTransport? _transport;
    private long _lastPacketAtMs;
    private long _unacknowledgedBytes;

    /// <summary>Read, and still in the client's own queue. That grows while the thread pool is busy.</summary>
    private int _undelivered;
    private int _awaitedAnswers;

    public Task Closed => _closed.Task;

    public BrokerTerms Terms { get; private set; } = new();

    /// <summary>Takes what subscriptions bring, in order. It must not wait.</summary>
    public Action<Delivery>? Receive { get; init; }

    /// <summary>How long the broker should queue messages for this client id once it is gone.</summary>
    public TimeSpan SessionKeptFor { get; init; }

    /// <summary>How many deliveries may be unacknowledged, which bounds their memory.</summary>
    public ushort MostDeliveries { get; init; } = 8;

    /// <summary>
    /// Beyond this, reading pauses: with a long queue, Mosquitto 2.0.11 sends far more than
    /// <see cref="MostDeliveries"/>.
    /// </summary>
    public long? MostUnacknowledgedBytes { get; init; }

    public async Task ConnectAsync(
        BrokerSettings broker,
        string clientId,
        (string Topic, byte[] Payload)? will,
        CancellationToken cancel
    )
    {
        _transport = new(broker);
        _client.ApplicationMessageReceivedAsync += Deliver;
        if (MostUnacknowledgedBytes is { } mostBytes)
        {
            _client.InspectPacketAsync += packet => PauseWhileFullAsync(packet, mostBytes);
        }
        _client.DisconnectedAsync += NoteClosed;
        Task<MqttClientConnectResult> TryAsync(bool retainsWill)
        {
            MqttClientOptions options = OptionsFor(broker, clientId, will, retainsWill);
            return WithinAsync(Deadline, token => _client.ConnectAsync(options, token), cancel);
        }
        MqttClientConnectResult result = await TryAsync(retainsWill: true);
        // The will goes out before the broker can announce anything.
        if (result.ResultCode == MqttClientConnectResultCode.RetainNotSupported)
        {
            result = await TryAsync(retainsWill: false);
        }
        if (result.ResultCode != MqttClientConnectResultCode.Success)
        {
            throw BrokerRefusals.OfConnection(result.ResultCode);
        }
        if (result.MaximumQoS == MqttQualityOfServiceLevel.AtMostOnce)
        {
            throw BrokerRefusals.OfConnection(MqttClientConnectResultCode.QoSNotSupported);
        }
        Terms = BrokerTerms.Of(result);
        if (Terms.KeepAlive is { } keepAlive && keepAlive < UsualKeepAlive)
        {
            _ = KeepAliveAsync(keepAlive);
        }
    }

    /// <summary>The largest payload that the announced limit leaves room for.</summary>
    public int RoomOn(string topic) =>
        (int)Math.Clamp((Terms.MostPacketBytes ?? int.MaxValue) - HeaderBytes - topic.Length, 0, int.MaxValue);

    public async Task SubscribeAsync(string[] filters, CancellationToken cancel)
    {
        string? wildcard = Array.Find(filters, filter => filter.Contains('+'));
        if (wildcard is not null && !Terms.HasWildcards)
        {
            // Asking would make the broker close the connection.
            var code = MqttClientSubscribeResultCode.WildcardSubscriptionsNotSupported;
            throw BrokerRefusals.OfSubscription(wildcard, code);
        }
        var topicFilters = filters.Select(filter =>
            new MqttTopicFilterBuilder().WithTopic(filter).WithAtLeastOnceQoS().Build()
        );
        MqttClientSubscribeOptions options = new() { TopicFilters = [.. topicFilters] };
        MqttClientSubscribeResult result = await AnswerAsync(
            Deadline,
            token => _client.SubscribeAsync(options, token),
            cancel
        );
        var refused = result.Items.FirstOrDefault(item => item.ResultCode > MqttClientSubscribeResultCode.GrantedQoS2);
        if (refused is not null)
        {
            throw BrokerRefusals.OfSubscription(refused.TopicFilter.Topic, refused.ResultCode);
        }
    }

    /// <summary>Returns only when the broker has accepted the message.</summary>
    public async Task PublishAsync(Message message, CancellationToken cancel)
    {
        LinkException?[] refusals = await PublishAllAsync([message], cancel);
        if (refusals[0] is { } refusal)
        {
            throw refusal;
        }
    }

    /// <summary>Sends in order, with as many in flight as the broker allows, and awaits every answer.</summary>
    /// <returns>For each message its refusal, or null when the broker accepted it.</returns>
    /// <exception cref="LinkException">The connection failed, so any of them may be lost.</exception>
    public async Task<LinkException?[]> PublishAllAsync(IReadOnlyList<Message> messages, CancellationToken cancel)
    {
        await _publishing.WaitAsync(cancel);
        try
        {
            List<Task<MqttClientPublishReasonCode>> answers = [];
            var refusals = new LinkException?[messages.Count];
            for (int oldest = 0; oldest < messages.Count; oldest++)
            {
                int startedUpTo = Math.Min(messages.Count, oldest + Terms.MostInFlight);
                while (answers.Count < startedUpTo)
                {
                    answers.Add(StartPublishAsync(messages[answers.Count], cancel));
                }
                refusals[oldest] = await RefusalAsync(messages[oldest], answers[oldest], cancel);
            }
            return refusals;
        }
        finally
        {
            _publishing.Release();
        }
    }

    /// <summary>Leaves without setting off the last will.</summary>
    public Task DisconnectAsync(CancellationToken cancel) =>
        WithinAsync(token => _client.DisconnectAsync(new MqttClientDisconnectOptions(), token), cancel);

    public void Dispose()
    {
        _closed.TrySetResult();
        _client.Dispose();
    }

    private async Task<MqttClientPublishReasonCode> StartPublishAsync(Message message, CancellationToken cancel)
    {
        if (message.Payload.Length > RoomOn(message.Topic))
        {
            // Sending it would make the broker close the connection.
            return BrokerRefusals.PacketTooLarge;
        }
        MqttApplicationMessage packet = new MqttApplicationMessageBuilder()
            .WithTopic(message.Topic)
            .WithPayload(message.Payload)
            .WithRetainFlag(message.Retain && Terms.Retains)
            .WithQualityOfServiceLevel(MqttQualityOfServiceLevel.AtLeastOnce)
            .Build();
        NotePacketSent();
        MqttClientPublishResult result = await _client.PublishAsync(packet, cancel);
        return result.IsSuccess ? MqttClientPublishReasonCode.Success : result.ReasonCode;
    }

    /// <summary>A message's time begins when the one before it is answered, since it may have queued behind.</summary>
    private async Task<LinkException?> RefusalAsync(
        Message message,
        Task<MqttClientPublishReasonCode> answer,
        CancellationToken cancel
    )
    {
        TimeSpan deadline = Deadline + TimeSpan.FromSeconds(Math.Floor(message.Payload.Length / SlowestBytesPerS));
        MqttClientPublishReasonCode code = await AnswerAsync(deadline, _ => answer, cancel);
        return code == MqttClientPublishReasonCode.Success ? null : BrokerRefusals.OfMessage(message, code);
    }

    /// <summary>MQTTnet pings at the period that the client asked for, whatever the broker answers.</summary>
    private async Task KeepAliveAsync(TimeSpan period)
    {
        NotePacketSent();
        while (!Closed.IsCompleted)
        {
            var quiet = TimeSpan.FromMilliseconds(Environment.TickCount64 - Volatile.Read(ref _lastPacketAtMs));
            // While an answer is awaited, a ping would only queue behind the message.
            if (quiet >= 0.7 * period && Volatile.Read(ref _awaitedAnswers) == 0)
            {
                await PingAsync();
            }
            await Task.Delay(0.1 * period);
        }
    }

    private async Task PingAsync()
    {
        async Task<bool> CallAsync(CancellationToken token)
        {
            NotePacketSent();
            await _client.PingAsync(token);
            return true;
        }
        try
        {
            await AnswerAsync(Deadline, CallAsync, default);
        }
        catch (LinkException)
        {
            _closed.TrySetResult();
        }
    }

    private void NotePacketSent() => Volatile.Write(ref _lastPacketAtMs, Environment.TickCount64);

    private Task NoteClosed(MqttClientDisconnectedEventArgs ending)
    {
        // A refused attempt may be followed by another.
        if (ending.ConnectResult is null or { ResultCode: MqttClientConnectResultCode.Success })
        {
            _closed.TrySetResult();
        }
        return Task.CompletedTask;
    }

    private MqttClientOptions OptionsFor(
        BrokerSettings broker,
        string clientId,
        (string Topic, byte[] Payload)? will,
        bool retainsWill
    )
    {
        MqttClientOptionsBuilder options = new MqttClientOptionsBuilder()
            .WithTcpServer(broker.Host, broker.Port)
            .WithTcpServer(tcp => tcp.StreamProvider = _transport)
            .WithoutPacketFragmentation()
            .WithProtocolVersion(MqttProtocolVersion.V500)
            .WithClientId(clientId)
            .WithCleanStart(SessionKeptFor == TimeSpan.Zero)
            .WithSessionExpiryInterval((uint)SessionKeptFor.TotalSeconds)
            .WithReceiveMaximum(MostDeliveries)
            .WithKeepAlivePeriod(UsualKeepAlive);
        if (will is (string topic, byte[] payload))
        {
            options
                .WithWillTopic(topic)
                .WithWillPayload(payload)
                .WithWillRetain(retainsWill)
                .WithWillQualityOfServiceLevel(MqttQualityOfServiceLevel.AtLeastOnce);
        }
        if (broker.Username is not null)
        {
            options.WithCredentials(broker.Username, broker.Password);
        }
        return options.Build();
    }

    private Task Deliver(MqttApplicationMessageReceivedEventArgs arrived)
    {
        arrived.AutoAcknowledge = false;
        Interlocked.Decrement(ref _undelivered);
        MqttApplicationMessage message = arrived.ApplicationMessage;
        Interlocked.Add(ref _unacknowledgedBytes, message.Payload.Length);
        Task AcknowledgeAsync()
        {
            Interlocked.Add(ref _unacknowledgedBytes, -message.Payload.Length);
            NotePacketSent();
            return WithinAsync(token => arrived.AcknowledgeAsync(token), default);
        }
        Receive?.Invoke(new(message.Topic, message.Payload.ToArray(), message.Retain, AcknowledgeAsync));
        return Task.CompletedTask;
    }

    private async Task PauseWhileFullAsync(InspectMqttPacketEventArgs packet, long mostBytes)
    {
        const int PublishType = 3;
        if (packet.Direction != MqttPacketFlowDirection.Inbound || packet.Buffer is not [var first, ..])
        {
            return;
        }
        if (first >> 4 == PublishType)
        {
            Interlocked.Increment(ref _undelivered);
        }

        // An answer that is awaited comes down the same pipe.
        while (
            (Volatile.Read(ref _unacknowledgedBytes) > mostBytes || Volatile.Read(ref _undelivered) > MostDeliveries)
            && Volatile.Read(ref _awaitedAnswers) == 0
            && !Closed.IsCompleted
        )
        {
            await Task.Delay(5, CancellationToken.None);
        }
    }

    private async Task<T> AnswerAsync<T>(
        TimeSpan deadline,
        Func<CancellationToken, Task<T>> call,
        CancellationToken cancel
    )
    {
        Interlocked.Increment(ref _awaitedAnswers);
        try
        {
            return await WithinAsync(deadline, call, cancel);
        }
        finally
        {
            Interlocked.Decrement(ref _awaitedAnswers);
        }
    }

    private Task<bool> WithinAsync(Func<CancellationToken, Task> call, CancellationToken cancel) =>
        WithinAsync(
            Deadline,
            async token =>
            {
                await call(token);
                return true;
            },
            cancel
        );

    private async Task<T> WithinAsync<T>(
        TimeSpan deadline,
        Func<CancellationToken, Task<T>> call,
        CancellationToken cancel
    )
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        limit.CancelAfter(deadline);
        try
        {
            return await call(limit.Token).WaitAsync(limit.Token);
        }
        catch (Exception error)
        {
            cancel.ThrowIfCancellationRequested();
            string cause = limit.IsCancellationRequested
                ? $"no answer within {deadline.TotalSeconds} s"
                : error.GetBaseException().Message.TrimEnd('.');
            throw new LinkException(_transport?.CertificateProblemBehind(error) ?? cause);
        }
    }
}
