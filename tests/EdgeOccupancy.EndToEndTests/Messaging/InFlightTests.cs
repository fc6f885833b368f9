namespace EdgeOccupancy.EndToEndTests;

public sealed class InFlightTests : IDisposable
{
    private const string Node = Bench.Simulator + Bench.EverySecond + Bench.Pmr;
    private const int Backlog = 300;
    private const int ReceiveMaximum = 5;
    private readonly Bench _bench = new();

    public void Dispose() => _bench.Dispose();

    [Theory]
    [InlineData("cut")]
    [InlineData("TERM")]
    [InlineData("KILL")]
    public void A_node_fills_the_brokers_receive_maximum_and_sends_again_what_was_not_acknowledged(string ending)
    {
        string log = Logs.RtlPower(Logs.Every(900, Backlog, Logs.Start.AddYears(-1)), (_, _) => -50);
        Edgeocc.Analyze(_bench.Files.Write("backlog.csv", log), "--data", _bench.Data);
        Mosquitto broker = _bench.Own(new Mosquitto(_bench.Files));
        broker.Start($"allow_anonymous true\nmax_inflight_messages {ReceiveMaximum}");
        PacketRelay relay = _bench.Own(new PacketRelay(broker.Port) { LosesAfter = 150 });
        Child node = _bench.Run(Node + relay.Table);
        Wait.Until(() => relay.MostInFlight >= ReceiveMaximum && relay.Lost > 0, () => $"a loss:\n{node.Errors}");

        if (ending != "cut")
        {
            _ = node.Signal(ending).ExitCode;
        }
        relay.LosesAfter = int.MaxValue;
        relay.Cut();
        if (ending != "cut")
        {
            _bench.Run(Node + relay.Table);
        }

        // No hub asks for gaps here, so only the node's own marks can bring them all.
        int OfBacklog() =>
            broker
                .Summaries.Where(summary => summary.GetProperty("duration_s").GetInt32() == 900)
                .DistinctBy(summary => summary.GetProperty("sequence").GetInt64())
                .Count();
        Wait.Until(() => OfBacklog() == Backlog, () => $"{Backlog} summaries, and got {OfBacklog()}");
        int distinctSummaries = broker.Summaries.DistinctBy(summary => $"{summary}").Count();
        Assert.InRange(broker.Payloads("record").DistinctBy(Convert.ToHexString).Count(), distinctSummaries, 9999);
        Assert.Equal(ReceiveMaximum, relay.MostInFlight);
    }

    [Fact]
    public void The_hub_collects_while_its_own_messages_wait_for_their_acknowledgement()
    {
        using Headquarters fleet = new();
        fleet.Broker();
        using PacketRelay relay = new(fleet.BrokerPort) { LosesAfter = 0 };
        fleet.Settings = relay.Table;
        Child hub = fleet.CollectingHub();
        _bench.Run(Node + fleet.Mqtt);
        Wait.Until(() => relay.Lost > 0, () => $"the request for an inventory:\n{hub.Errors}");
        double storedBefore = fleet.Metric("entries_stored_total");

        Wait.Until(() => fleet.Metric("entries_stored_total") > storedBefore, () => $"a record:\n{hub.Errors}");

        // A hub that waits would store no more until it had given up on the connection.
        Assert.DoesNotContain("Cannot collect", hub.Errors);
    }
}
