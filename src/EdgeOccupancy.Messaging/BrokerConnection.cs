using System.Buffers;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using MQTTnet;
using MQTTnet.Diagnostics.PacketInspection;
using MQTTnet.Formatter;
using MQTTnet.Protocol;

namespace EdgeOccupancy.Messaging;

/// <summary>The broker cannot be reached, or refused something. The message says which.</summary>
internal sealed class LinkException(string message) : Exception(message)
{
    /// <summary>The connection is sound, and this one message is not allowed.</summary>
    public bool Denied { get; init; }
}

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

    private readonly IMqttClient _client = new MqttClientFactory().CreateMqttClient();
    private readonly TaskCompletionSource _closed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private string? _certificateProblem;
    private long _unacknowledgedBytes;
    private int _awaitedAnswers;

    public Task Closed => _closed.Task;

    /// <summary>Takes what subscriptions bring, in order. It must not wait.</summary>
    public Action<Delivery>? Receive { get; init; }

    /// <summary>How long the broker should queue messages for this client id once it is gone.</summary>
    public TimeSpan SessionKeptFor { get; init; }

    /// <summary>How many deliveries may be unacknowledged, which bounds their memory.</summary>
    public ushort MostDeliveries { get; init; } = 8;

    /// <summary>Beyond this, reading pauses: with a long queue, Mosquitto 2.0.11 sends far more than <see cref="MostDeliveries"/>.</summary>
    public long? MostUnacknowledgedBytes { get; init; }

    public async Task ConnectAsync(BrokerSettings broker, string clientId, (string Topic, byte[] Payload)? will, CancellationToken cancel)
    {
        MqttClientOptionsBuilder options = new MqttClientOptionsBuilder()
            .WithTcpServer(broker.Host, broker.Port)
            .WithProtocolVersion(MqttProtocolVersion.V500)
            .WithClientId(clientId)
            .WithCleanStart(SessionKeptFor == TimeSpan.Zero)
            .WithSessionExpiryInterval((uint)SessionKeptFor.TotalSeconds)
            .WithReceiveMaximum(MostDeliveries)
            .WithKeepAlivePeriod(TimeSpan.FromSeconds(60));
        if (will is var (topic, payload))
        {
            options.WithWillTopic(topic).WithWillPayload(payload).WithWillRetain().WithWillQualityOfServiceLevel(MqttQualityOfServiceLevel.AtLeastOnce);
        }
        if (broker.Username is not null)
        {
            options.WithCredentials(broker.Username, broker.Password);
        }
        if (broker.UsesTls)
        {
            options.WithTlsOptions(tls => Secure(tls, broker));
        }
        _client.ApplicationMessageReceivedAsync += arrived =>
        {
            arrived.AutoAcknowledge = false;
            MqttApplicationMessage message = arrived.ApplicationMessage;
            Interlocked.Add(ref _unacknowledgedBytes, message.Payload.Length);
            Receive?.Invoke(new(message.Topic, message.Payload.ToArray(), message.Retain, () =>
            {
                Interlocked.Add(ref _unacknowledgedBytes, -message.Payload.Length);
                return WithinAsync(token => arrived.AcknowledgeAsync(token), default);
            }));
            return Task.CompletedTask;
        };
        if (MostUnacknowledgedBytes is { } mostBytes)
        {
            _client.InspectPacketAsync += async packet =>
            {
                // An answer that is awaited comes down the same pipe.
                while (packet.Direction == MqttPacketFlowDirection.Inbound && Volatile.Read(ref _unacknowledgedBytes) > mostBytes && Volatile.Read(ref _awaitedAnswers) == 0 && !Closed.IsCompleted)
                {
                    await Task.Delay(5, CancellationToken.None);
                }
            };
        }
        _client.DisconnectedAsync += _ => Task.FromResult(_closed.TrySetResult());
        MqttClientConnectResult result = await WithinAsync(Deadline, token => _client.ConnectAsync(options.Build(), token), cancel);
        if (result.ResultCode != MqttClientConnectResultCode.Success)
        {
            bool login = result.ResultCode is MqttClientConnectResultCode.NotAuthorized or MqttClientConnectResultCode.BadUserNameOrPassword;
            throw new LinkException(login
                ? "the broker refused the login; check username and password under [mqtt]"
                : $"the broker refused the connection ({result.ResultCode}); it must speak MQTT 5");
        }
    }

    public async Task SubscribeAsync(IEnumerable<string> filters, CancellationToken cancel)
    {
        MqttClientSubscribeOptions options = new() { TopicFilters = [.. filters.Select(filter => new MqttTopicFilterBuilder().WithTopic(filter).WithAtLeastOnceQoS().Build())] };
        MqttClientSubscribeResult result = await AnswerAsync(Deadline, token => _client.SubscribeAsync(options, token), cancel);
        if (result.Items.FirstOrDefault(item => item.ResultCode > MqttClientSubscribeResultCode.GrantedQoS2) is { } refused)
        {
            throw new LinkException($"the broker refused a subscription to {refused.TopicFilter.Topic} ({refused.ResultCode}); check its access rules") { Denied = true };
        }
    }

    /// <summary>Returns only when the broker has accepted the message.</summary>
    public async Task PublishAsync(string topic, byte[] payload, bool retain, CancellationToken cancel)
    {
        MqttApplicationMessage message = new MqttApplicationMessageBuilder()
            .WithTopic(topic).WithPayload(payload).WithRetainFlag(retain).WithQualityOfServiceLevel(MqttQualityOfServiceLevel.AtLeastOnce).Build();
        MqttClientPublishResult result = await AnswerAsync(Deadline + TimeSpan.FromSeconds(Math.Floor(payload.Length / SlowestBytesPerS)), token => _client.PublishAsync(message, token), cancel);
        if (!result.IsSuccess)
        {
            throw new LinkException($"the broker refused a message to {topic} ({result.ReasonCode}); check its access rules") { Denied = true };
        }
    }

    /// <summary>Leaves without setting off the last will.</summary>
    public Task DisconnectAsync(CancellationToken cancel) => WithinAsync(token => _client.DisconnectAsync(new MqttClientDisconnectOptions(), token), cancel);

    public void Dispose()
    {
        _closed.TrySetResult();
        _client.Dispose();
    }

    private void Secure(MqttClientTlsOptionsBuilder tls, BrokerSettings broker)
    {
        // Private authorities rarely publish revocation lists, and a node may reach nothing but its broker.
        tls.UseTls().WithTargetHost(broker.Host).WithRevocationMode(X509RevocationMode.NoCheck).WithCertificateValidationHandler(check =>
        {
            _certificateProblem = check.SslPolicyErrors switch
            {
                SslPolicyErrors.None => null,
                SslPolicyErrors.RemoteCertificateNameMismatch => $"the broker's certificate is not for \"{broker.Host}\"; use the name that it was issued for",
                _ => $"the broker's certificate is not trusted ({string.Join(", ", check.Chain?.ChainStatus.Select(each => each.Status) ?? [])}); check ca_file and this machine's clock",
            };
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

    private async Task<T> AnswerAsync<T>(TimeSpan deadline, Func<CancellationToken, Task<T>> call, CancellationToken cancel)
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

    private Task<bool> WithinAsync(Func<CancellationToken, Task> call, CancellationToken cancel) => WithinAsync(Deadline, async token =>
    {
        await call(token);
        return true;
    }, cancel);

    private async Task<T> WithinAsync<T>(TimeSpan deadline, Func<CancellationToken, Task<T>> call, CancellationToken cancel)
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
            throw new LinkException(_certificateProblem
                ?? (limit.IsCancellationRequested ? $"no answer within {deadline.TotalSeconds} s" : error.GetBaseException().Message.TrimEnd('.')));
        }
    }
}
