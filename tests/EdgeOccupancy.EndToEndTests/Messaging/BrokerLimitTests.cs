using System.Text.Json;

namespace EdgeOccupancy.EndToEndTests;

public sealed class BrokerLimitTests : IDisposable
{
    private const string SmallBand = Bench.EverySecond + Bench.Pmr;

    /// <summary>2,000 channels, whose record and summary both have far more than 3,000 bytes.</summary>
    private const string WideBand =
        "[[band]]\nname = \"wide\"\nfirst = \"410M\"\nlast = \"434.9875M\"\nstep = \"12.5k\"\n";

    private const string Open = "allow_anonymous true\n";

    private readonly Headquarters _fleet = new();
    private readonly Bench _bench = new();

    public BrokerLimitTests() => _bench.Scene("emitter 446006250 -30 0 0.5 0.5");

    public void Dispose()
    {
        _bench.Dispose();
        _fleet.Dispose();
    }

    [Theory]
    [InlineData("summary")]
    [InlineData("summary status event plan/state reply")]
    public void Denied_optional_topics_hold_back_no_record(string denied)
    {
        _fleet.Broker(Open + AccessRules(denied.Split(' ')));
        _fleet.CollectingHub();

        Child node = _bench.Run(SmallBand + _fleet.Mqtt).Says("site-07/summary");
        _bench.WaitForIntervals(3);

        Assert.Contains("site-07/summary", Status().GetProperty("faults").GetProperty("broker_limit").GetString());
        node.Signal("TERM").Succeeds();
        WaitForEqualExports();
    }

    [Theory]
    [InlineData("max_packet_size 3000")]
    [InlineData("message_size_limit 3000")]
    public void Records_over_the_brokers_limit_arrive_in_parts_whether_it_is_announced_or_not(string limit)
    {
        _fleet.Broker(Open + limit);
        Child node = _bench.Run(SmallBand + WideBand + _fleet.Mqtt);
        // The hub misses these, and has to ask for them.
        Wait.Until(() => Count("sent_in_parts") >= 2, () => $"parts:\n{node.Errors}");
        _fleet.CollectingHub();
        _fleet.Command("enroll", "site-07").Succeeds();
        Assert.Contains("more than the broker takes", SendPlan($"# {new string('x', 4000)}").Output);

        StopMeasuring(node);

        WaitForEqualExports();
        Assert.Equal(0, _fleet.Metric("rejected_total"));
        Assert.DoesNotContain("Cannot send", node.Errors);
    }

    [Fact]
    public void A_limit_that_shows_only_by_closing_the_connection_is_learnt_within_a_backlog()
    {
        _fleet.Broker();
        _fleet.CollectingHub();
        _bench.Run(SmallBand, "--for", "3s").Succeeds();
        _bench.Run(SmallBand + WideBand, "--for", "3s").Succeeds();
        PacketRelay relay = _bench.Own(new PacketRelay(_fleet.BrokerPort) { ClosesOverBytes = 3000 });
        const string Paused = "[schedule]\nstart = \"2150-01-01\"\nduration = \"1h\"\n";

        _bench.Run(SmallBand + Paused + relay.Table + "summary = false\n");

        WaitForEqualExports();
        Wait.Until(() => Count("sent_in_parts") > 0, () => $"parts in {Status()}");
    }

    [Fact]
    [Trait("Suite", "Release")]
    public void The_released_hub_gets_every_record_that_fits()
    {
        _fleet.HubProgram = Repository.Released("edgeocc-hub");
        _fleet.Broker(Open + "max_packet_size 3000");
        _fleet.CollectingHub();

        Child node = _bench.Run(SmallBand + WideBand + _fleet.Mqtt);
        Wait.Until(() => Count("sent_in_parts") >= 3, () => $"parts:\n{node.Errors}");
        node.Signal("TERM").Succeeds();

        static string[] SmallOnes(List<Row> rows) =>
            [
                .. rows.Where(row => row.Hz == 446_006_250)
                    .Select(row => $"{row.Text["start_utc"]} {row["observations"]} {row.Pct}"),
            ];
        string[] atNode = SmallOnes(_bench.Export("--per", "interval"));
        Assert.InRange(atNode.Length, 3, 99);
        Wait.Until(
            () => SmallOnes(ExportAtHub().Csv()).SequenceEqual(atNode),
            () => $"the small records:\n{_fleet.Logs}"
        );
        Assert.Equal(0, _fleet.Metric("rejected_total"));
    }

    [Fact]
    public void Records_that_cannot_be_sent_block_no_others_and_go_once_the_broker_takes_them()
    {
        Child broker = _fleet.Broker(Open + "max_packet_size 3000\n" + AccessRules("reply"));
        _fleet.CollectingHub();
        Child node = _bench.Run(SmallBand + WideBand + _fleet.Mqtt);
        Wait.Until(
            () => Count("held_back") >= 3 && _fleet.Metric("entries_stored_total") >= 3,
            () => $"held records:\n{node.Errors}"
        );
        Assert.Contains("held back", Status().GetProperty("faults").GetProperty("broker_limit").GetString());
        node.Signal("TERM").Succeeds().Says("will be sent at the next start");
        broker.Dispose();

        // With replies still denied, the hub cannot ask for them.
        _fleet.Broker(Open + AccessRules("reply"));
        Wait.Until(() => _fleet.Logs.Split("Collecting from").Length > 2, () => "the hub's return");
        _bench.Run(SmallBand + _fleet.Mqtt, "--for", "2s").Succeeds();

        WaitForEqualExports();
    }

    private string AccessRules(params string[] denied)
    {
        string denials = string.Concat(denied.Select(topic => $"topic deny edgeocc/v1/site-07/{topic}\n"));
        return $"acl_file {_fleet.Files.Write("acl", $"{denials}topic readwrite edgeocc/#\n")}";
    }

    private JsonElement Status()
    {
        Child status = Edgeocc.Run("status", "--data", _bench.Data, "--format", "json");
        return JsonElement.Parse(status.ExitCode == 0 ? status.Output : "{}");
    }

    private long Count(string field) => Status().TryGetProperty(field, out JsonElement count) ? count.GetInt64() : 0;

    private Child SendPlan(string toml)
    {
        Child command = _fleet.Command(
            "plan",
            _fleet.Files.Write("plan.toml", toml),
            "--node",
            "site-07",
            "--wait",
            "3s"
        );
        _ = command.ExitCode;
        return command;
    }

    /// <summary>A plan whose only campaign is far off keeps the node online, with a store that stands still.</summary>
    private void StopMeasuring(Child node)
    {
        SendPlan("[schedule]\nstart = \"2150-01-01\"\nduration = \"1h\"");
        node.Says("trying");
    }

    private Child ExportAtHub() => _fleet.Command("export", "--node", "site-07", "--per", "interval");

    private void WaitForEqualExports()
    {
        bool AreEqual()
        {
            Child atHub = ExportAtHub();
            string atNode = Edgeocc.Run("export", "--data", _bench.Data, "--per", "interval").Succeeds().Output;
            return atHub.ExitCode == 0 && atHub.Output == atNode;
        }
        Wait.Until(AreEqual, () => $"the hub's export to equal the node's:\n{_fleet.Logs}");
    }
}
