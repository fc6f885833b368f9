using MQTTnet;

namespace EdgeOccupancy.Messaging;

/// <summary>Puts a broker's reason codes into words, with the remedy.</summary>
internal static class BrokerRefusals
{
    /// <summary>Mosquitto answers with it, though MQTT 5 does not list it for an acknowledgement.</summary>
    public const MqttClientPublishReasonCode PacketTooLarge = (MqttClientPublishReasonCode)0x95;

    public static LinkException OfConnection(MqttClientConnectResultCode code) =>
        new(
            code switch
            {
                MqttClientConnectResultCode.NotAuthorized or MqttClientConnectResultCode.BadUserNameOrPassword =>
                    "the broker refused the login; check username and password under [mqtt]",
                MqttClientConnectResultCode.QoSNotSupported =>
                    "the broker allows only QoS 0, and so acknowledges no message; allow QoS 1 (Mosquitto: max_qos)",
                MqttClientConnectResultCode.UnsupportedProtocolVersion =>
                    "the broker does not speak MQTT 5; upgrade it, or use another",
                MqttClientConnectResultCode.UseAnotherServer or MqttClientConnectResultCode.ServerMoved =>
                    $"the broker sends its clients to another ({code}); change url under [mqtt]",
                _ => $"the broker refused the connection ({code}); see its log",
            }
        );

    public static LinkException OfSubscription(string filter, MqttClientSubscribeResultCode code)
    {
        string cause = code switch
        {
            MqttClientSubscribeResultCode.WildcardSubscriptionsNotSupported =>
                "it has no wildcard subscriptions, which a hub needs; allow them, or use another broker",
            MqttClientSubscribeResultCode.SharedSubscriptionsNotSupported =>
                "it has no shared subscriptions, and does not announce that; allow them, or use another broker",
            MqttClientSubscribeResultCode.QuotaExceeded => "check its quotas",
            _ => "check its access rules",
        };
        return new($"the broker refused a subscription to {filter} ({code}); {cause}") { Refusal = Refusal.Denied };
    }

    public static LinkException OfMessage(Message message, MqttClientPublishReasonCode code)
    {
        var (refusal, cause) = code switch
        {
            MqttClientPublishReasonCode.NotAuthorized => (Refusal.Denied, $"({code}); check its access rules"),
            MqttClientPublishReasonCode.QuotaExceeded => (Refusal.OverQuota, $"({code}); check its quotas"),
            PacketTooLarge => (Refusal.TooLarge, "as too large; check its limit of size"),
            _ => (Refusal.Other, $"({code}); see its log"),
        };
        return new($"the broker refused a message to {message.Topic} {cause}") { Refusal = refusal };
    }
}
