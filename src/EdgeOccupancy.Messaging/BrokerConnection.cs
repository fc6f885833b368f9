using System.Buffers;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using MQTTnet;
using MQTTnet.Diagnostics.PacketInspection;
using MQTTnet.Formatter;
using MQTTnet.Protocol;

namespace EdgeOccupancy.Messaging;

/// <summary>Why a broker did not take one message, on a connection that is still sound.</summary>
internal enum Refusal
{
    /// <summary>By its access rules.</summary>
    Denied,
    TooLarge,

    /// <summary>It may take the same message later.</summary>
    OverQuota,
    Other,
}

/// <summary>The broker cannot be reached, or refused something. The message says which.</summary>
internal sealed class LinkException(string message) : Exception(message)
{
    /// <summary>Null when the connection itself has failed.</summary>
    public Refusal? Refusal { get; init; }
}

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

    /// <summary>A poor 2G link. A message gets time for its size at this rate, on top of the deadline.</summary>
    private const double SlowestBytesPerS = 1000;

    /// <summary>
    /// Of a PUBLISH packet, beside topic and payload: type, length, topic length, packet id, property length.
    /// </summary>
    private const int HeaderBytes = 1 + 4 + 2 + 2 + 1;

    /// <summary>Mosquitto answers with it, though MQTT 5 does not list it for an acknowledgement.</summary>
    private const int PacketTooLarge = 0x95;

    private readonly IMqttClient _client = new MqttClientFactory().CreateMqttClient();
    private readonly TaskCompletionSource _closed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private string? _certificateProblem;
    private long _unacknowledgedBytes;
    private int _awaitedAnswers;

    public Task Closed => _closed.Task;

    /// <summary>The largest packet that the broker takes, if it announced one.</summary>
    public long? MostPacketBytes { get; private set; }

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
        MqttClientOptionsBuilder options = OptionsFor(broker, clientId, will);
        _client.ApplicationMessageReceivedAsync += Deliver;
        if (MostUnacknowledgedBytes is { } mostBytes)
        {
            _client.InspectPacketAsync += packet => PauseWhileFullAsync(packet.Direction, mostBytes);
        }
        _client.DisconnectedAsync += _ => Task.FromResult(_closed.TrySetResult());
        MqttClientConnectResult result = await WithinAsync(
            Deadline,
            token => _client.ConnectAsync(options.Build(), token),
            cancel
        );
        if (
            result.ResultCode
            is MqttClientConnectResultCode.NotAuthorized
                or MqttClientConnectResultCode.BadUserNameOrPassword
        )
        {
            throw new LinkException("the broker refused the login; check username and password under [mqtt]");
        }
        if (result.ResultCode != MqttClientConnectResultCode.Success)
        {
            throw new LinkException($"the broker refused the connection ({result.ResultCode}); it must speak MQTT 5");
        }
        MostPacketBytes = result.MaximumPacketSize is > 0 ? result.MaximumPacketSize : null;
    }

    /// <summary>The largest payload that the announced limit leaves room for.</summary>
    public int RoomOn(string topic) =>
        (int)Math.Clamp((MostPacketBytes ?? int.MaxValue) - HeaderBytes - topic.Length, 0, int.MaxValue);

    public async Task SubscribeAsync(IEnumerable<string> filters, CancellationToken cancel)
    {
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
            throw new LinkException(
                $"the broker refused a subscription to {refused.TopicFilter.Topic} ({refused.ResultCode}); "
                    + "check its access rules"
            )
            {
                Refusal = Refusal.Denied,
            };
        }
    }

    /// <summary>Returns only when the broker has accepted the message.</summary>
    public async Task PublishAsync(Message message, CancellationToken cancel)
    {
        var (topic, payload, retain) = message;
        if (payload.Length > RoomOn(topic))
        {
            // Sending it would make the broker close the connection.
            throw RefusalOf(message, PacketTooLarge);
        }
        MqttApplicationMessage packet = new MqttApplicationMessageBuilder()
            .WithTopic(topic)
            .WithPayload(payload)
            .WithRetainFlag(retain)
            .WithQualityOfServiceLevel(MqttQualityOfServiceLevel.AtLeastOnce)
            .Build();
        MqttClientPublishResult result = await AnswerAsync(
            Deadline + TimeSpan.FromSeconds(Math.Floor(payload.Length / SlowestBytesPerS)),
            token => _client.PublishAsync(packet, token),
            cancel
        );
        if (!result.IsSuccess)
        {
            throw RefusalOf(message, (int)result.ReasonCode);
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

    private static LinkException RefusalOf(Message message, int reasonCode)
    {
        var reason = (MqttClientPublishReasonCode)reasonCode;
        var (refusal, cause) = reason switch
        {
            MqttClientPublishReasonCode.NotAuthorized => (Refusal.Denied, $"({reason}); check its access rules"),
            MqttClientPublishReasonCode.QuotaExceeded => (Refusal.OverQuota, $"({reason}); check its quotas"),
            (MqttClientPublishReasonCode)PacketTooLarge => (Refusal.TooLarge, "as too large; check its limit of size"),
            _ => (Refusal.Other, $"({reason}); see its log"),
        };
        return new($"the broker refused a message to {message.Topic} {cause}") { Refusal = refusal };
    }

    private static string? CertificateProblem(MqttClientCertificateValidationEventArgs check, string host)
    {
        if (check.SslPolicyErrors == SslPolicyErrors.None)
        {
            return null;
        }
        if (check.SslPolicyErrors == SslPolicyErrors.RemoteCertificateNameMismatch)
        {
            return $"the broker's certificate is not for \"{host}\"; use the name that it was issued for";
        }
        string reasons = string.Join(", ", check.Chain?.ChainStatus.Select(each => each.Status) ?? []);
        return $"the broker's certificate is not trusted ({reasons}); check ca_file and this machine's clock";
    }

    private MqttClientOptionsBuilder OptionsFor(
        BrokerSettings broker,
        string clientId,
        (string Topic, byte[] Payload)? will
    )
    {
        MqttClientOptionsBuilder options = new MqttClientOptionsBuilder()
            .WithTcpServer(broker.Host, broker.Port)
            .WithProtocolVersion(MqttProtocolVersion.V500)
            .WithClientId(clientId)
            .WithCleanStart(SessionKeptFor == TimeSpan.Zero)
            .WithSessionExpiryInterval((uint)SessionKeptFor.TotalSeconds)
            .WithReceiveMaximum(MostDeliveries)
            .WithKeepAlivePeriod(TimeSpan.FromSeconds(60));
        if (will is (string topic, byte[] payload))
        {
            options
                .WithWillTopic(topic)
                .WithWillPayload(payload)
                .WithWillRetain()
                .WithWillQualityOfServiceLevel(MqttQualityOfServiceLevel.AtLeastOnce);
        }
        if (broker.Username is not null)
        {
            options.WithCredentials(broker.Username, broker.Password);
        }
        if (broker.UsesTls)
        {
            options.WithTlsOptions(tls => Secure(tls, broker));
        }
        return options;
    }

    private Task Deliver(MqttApplicationMessageReceivedEventArgs arrived)
    {
        arrived.AutoAcknowledge = false;
        MqttApplicationMessage message = arrived.ApplicationMessage;
        Interlocked.Add(ref _unacknowledgedBytes, message.Payload.Length);
        Task AcknowledgeAsync()
        {
            Interlocked.Add(ref _unacknowledgedBytes, -message.Payload.Length);
            return WithinAsync(token => arrived.AcknowledgeAsync(token), default);
        }
        Receive?.Invoke(new(message.Topic, message.Payload.ToArray(), message.Retain, AcknowledgeAsync));
        return Task.CompletedTask;
    }

    private async Task PauseWhileFullAsync(MqttPacketFlowDirection direction, long mostBytes)
    {
        // An answer that is awaited comes down the same pipe.
        while (
            direction == MqttPacketFlowDirection.Inbound
            && Volatile.Read(ref _unacknowledgedBytes) > mostBytes
            && Volatile.Read(ref _awaitedAnswers) == 0
            && !Closed.IsCompleted
        )
        {
            await Task.Delay(5, CancellationToken.None);
        }
    }

    private void Secure(MqttClientTlsOptionsBuilder tls, BrokerSettings broker)
    {
        // Private authorities rarely publish revocation lists, and a node may reach nothing but its broker.
        tls.UseTls()
            .WithTargetHost(broker.Host)
            .WithRevocationMode(X509RevocationMode.NoCheck)
            .WithCertificateValidationHandler(check =>
            {
                _certificateProblem = CertificateProblem(check, broker.Host);
                return _certificateProblem is null;
            });
        if (broker.Authorities is not null)
        {
            tls.WithTrustChain(broker.Authorities);
        }
        if (broker.ClientCertificate is not null)
        {
            tls.WithClientCertificates([broker.ClientCertificate]);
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
            throw new LinkException(_certificateProblem ?? cause);
        }
    }
}
