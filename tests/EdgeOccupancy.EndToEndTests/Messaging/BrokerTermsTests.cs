namespace EdgeOccupancy.EndToEndTests;

/// <summary>What a broker announces when a client connects.</summary>
public sealed class BrokerTermsTests : IDisposable
{
    private const string Node = Bench.Simulator + Bench.EverySecond + Bench.Pmr;
    private const string Open = "allow_anonymous true\n";
    private const string Pause = "[schedule]\nstart = \"2150-01-01\"\nduration = \"1h\"\n";

    // The identifiers of CONNACK properties, from MQTT 5.0, 3.2.2.3.
    private const byte SessionExpiryInterval = 0x11;
    private const byte WildcardSubscriptionAvailable = 0x28;
    private const byte SharedSubscriptionAvailable = 0x2A;

    private readonly Bench _bench = new();

    public void Dispose() => _bench.Dispose();

    [Fact]
    public void An_idle_node_and_hub_keep_to_the_brokers_keep_alive()
    {
        Headquarters fleet = _bench.Own(new Headquarters());
        // Mosquitto takes no shorter one.
        Child broker = fleet.Broker(Open + "max_keepalive 10\nlog_type all");
        fleet.CollectingHub();
        _bench.Run(Node + Pause + fleet.Mqtt);

        bool HasPingedTwice(string client) => broker.Errors.Split($"PINGREQ from edgeocc-{client}").Length > 2;
        bool WasDropped() => broker.Errors.Contains("exceeded timeout", StringComparison.Ordinal);
        Wait.Until(() => WasDropped() || (HasPingedTwice("hub") && HasPingedTwice("site-07")), () => broker.Errors);

        Assert.False(WasDropped(), broker.Errors);
    }

    [Fact]
    public void Without_retained_messages_records_plans_and_presence_still_work()
    {
        Headquarters fleet = _bench.Own(new Headquarters());
        fleet.Broker(Open + "retain_available false");
        Child node = _bench.Run(Node + fleet.Mqtt);
        Child hub = fleet.CollectingHub();
        Wait.Until(() => fleet.Metric("entries_stored_total") > 0, () => $"a record:\n{node.Errors}");
        hub.Says("keeps no retained messages");

        node.Dispose();
        fleet.Shows("state", state => state == "offline");

        fleet.Command("plan", fleet.Files.Write("plan.toml", Pause), "--node", "site-07", "--wait", "2s").Succeeds();
        node = _bench.Run(Node + fleet.Mqtt);
        fleet.Shows("plan_state", state => state == "trying");
        fleet.Shows("next_campaign_utc", time => time != "");

        // The node is now quiet for 5 min, unless the hub asks.
        hub.Signal("TERM").Succeeds();
        fleet.CollectingHub();
        fleet.Shows("state", state => state == "online");
        Assert.DoesNotContain("Cannot send", node.Errors);
    }

    [Fact]
    public void Without_shared_subscriptions_every_hub_takes_every_record()
    {
        Headquarters fleet = _bench.Own(new Headquarters(onPostgres: true));
        Child broker = fleet.Broker(Open + "log_type all");
        PacketRelay relay = new(fleet.BrokerPort) { Announces = [SharedSubscriptionAvailable, 0] };
        fleet.Settings = _bench.Own(relay).Table;
        Child[] hubs = [fleet.CollectingHub(0), fleet.CollectingHub(1)];
        Assert.DoesNotContain("$share", broker.Errors);

        _bench.Run(Node + fleet.Mqtt, "--for", "3s").Succeeds();

        double Stored() => fleet.Metric("entries_stored_total", 0) + fleet.Metric("entries_stored_total", 1);
        int intervals = _bench.Intervals().Count;
        Wait.Until(() => Stored() >= intervals, () => $"{intervals} records:\n{fleet.Logs}");
        Assert.Equal(
            Edgeocc.Run("export", "--data", _bench.Data, "--per", "interval").Succeeds().Output,
            fleet.Command("export", "--node", "site-07", "--per", "interval").Succeeds().Output
        );
        Assert.All(hubs, hub => Assert.Contains("has no shared subscriptions", hub.Errors));
    }

    [Fact]
    public void A_short_session_is_named_and_the_hub_collects()
    {
        Headquarters fleet = _bench.Own(new Headquarters());
        fleet.Broker();
        PacketRelay relay = new(fleet.BrokerPort) { Announces = [SessionExpiryInterval, 0, 0, 0, 120] };
        fleet.Settings = _bench.Own(relay).Table;

        Child hub = fleet.CollectingHub();

        Assert.Contains("queues messages for only 2 min", hub.Errors);
    }

    [Fact]
    public void A_broker_without_wildcards_is_named_as_the_cause()
    {
        Headquarters fleet = _bench.Own(new Headquarters());
        fleet.Broker();
        PacketRelay relay = new(fleet.BrokerPort) { Announces = [WildcardSubscriptionAvailable, 0] };
        fleet.Settings = _bench.Own(relay).Table;

        fleet.Hub().Says("no wildcard subscriptions");
    }

    [Fact]
    public void A_broker_that_acknowledges_nothing_is_named_as_the_cause()
    {
        Headquarters fleet = _bench.Own(new Headquarters());
        fleet.Broker(Open + "max_qos 0");

        Child node = _bench.Run(Node + fleet.Mqtt).Says("Cannot send");

        Assert.Contains("only QoS 0", node.Errors);
        fleet.Hub().Says("only QoS 0");
    }
}
