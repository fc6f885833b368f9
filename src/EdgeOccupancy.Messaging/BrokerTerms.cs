using MQTTnet;

namespace EdgeOccupancy.Messaging;

/// <summary>
/// What a broker announced when it accepted the connection (MQTT 5.0, 3.2.2.3). MQTTnet keeps to none of it.
/// </summary>
internal sealed record BrokerTerms
{
    public long? MostPacketBytes { get; init; }

    /// <summary>Its receive maximum: how many messages may wait for their acknowledgement.</summary>
    public int MostInFlight { get; init; } = ushort.MaxValue;

    /// <summary>Null when it accepts the client's.</summary>
    public TimeSpan? KeepAlive { get; init; }

    /// <summary>Null when it accepts the client's, and also when it keeps none: MQTTnet reads both as 0.</summary>
    public TimeSpan? SessionKeptFor { get; init; }

    public bool Retains { get; init; } = true;

    public bool HasSharedSubscriptions { get; init; } = true;

    public bool HasWildcards { get; init; } = true;

    public static BrokerTerms Of(MqttClientConnectResult result) =>
        new()
        {
            MostPacketBytes = result.MaximumPacketSize is > 0 ? result.MaximumPacketSize : null,
            MostInFlight = result.ReceiveMaximum is > 0 and var most ? most : ushort.MaxValue,
            KeepAlive = Announced(result.ServerKeepAlive),
            SessionKeptFor = Announced(result.SessionExpiryInterval ?? 0),
            Retains = result.RetainAvailable,
            HasSharedSubscriptions = result.SharedSubscriptionAvailable,
            HasWildcards = result.WildcardSubscriptionAvailable,
        };

    private static TimeSpan? Announced(long seconds) => seconds > 0 ? TimeSpan.FromSeconds(seconds) : null;
}
