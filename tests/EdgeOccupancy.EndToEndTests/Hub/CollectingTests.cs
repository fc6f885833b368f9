namespace EdgeOccupancy.EndToEndTests;

public class CollectingTests
{
    private const string Node = Bench.Simulator + Bench.EverySecond + Bench.Pmr;

    [Theory]
    [InlineData(false, 1)]
    [InlineData(true, 1)]
    [InlineData(true, 2)]
    public void After_hub_broker_and_node_are_killed_in_turn_the_hubs_export_equals_the_nodes(bool onPostgres, int hubs)
    {
        using Headquarters fleet = new(onPostgres);
        using Bench bench = new();
        void Measure(int intervals) => bench.WaitForIntervals(bench.Intervals().Count + intervals);
        Child broker = fleet.Broker();
        Child node = bench.Run(Node + fleet.Mqtt);

        // These go to a broker that has no subscriber.
        Measure(2);
        Child[] running = [.. Enumerable.Range(0, hubs).Select(fleet.CollectingHub)];
        Measure(4);
        Assert.Equal(1, Enumerable.Range(0, hubs).Sum(which => fleet.Metric("leading", which)));
        Assert.All(Enumerable.Range(0, hubs), which => Assert.True(fleet.Metric("entries_stored_total", which) > 0));
        running[0].Dispose();
        Measure(2);
        broker.Dispose();
        Measure(1);
        fleet.Broker();
        fleet.CollectingHub();
        node.Dispose();
        node = bench.Run(Node + fleet.Mqtt);
        Measure(2);
        // A plan whose only campaign is far off keeps the node online with a store that stands still.
        fleet
            .Command(
                "plan",
                fleet.Files.Write("pause.toml", "[schedule]\nstart = \"2150-01-01\"\nduration = \"1h\""),
                "--group",
                "all",
                "--wait",
                "1s"
            )
            .Succeeds();
        node.Says("trying");

        string[] question = ["--per", "interval"];
        string AtNode() => Edgeocc.Run(["export", "--data", bench.Data, .. question]).Succeeds().Output;
        string AtHub() => fleet.Command(["export", "--node", "site-07", .. question]).Succeeds().Output;
        Wait.Until(
            () => AtHub() == AtNode(),
            () =>
                $"the hub's {AtHub().Split('\n').Length} rows to equal the node's "
                + $"{AtNode().Split('\n').Length}:\n{fleet.Logs}"
        );
        Assert.InRange(bench.Intervals().Count(row => row["observations"] > 0), 9, 999);
        question = ["--threshold", "-40", "--format", "json"];
        Wait.Until(
            () =>
                AtHub() == AtNode()
                && AtNode() == fleet.Get("api/v1/export?node=site-07&threshold=-40", hubs - 1).TrimEnd(),
            () => $"equal totals:\n{AtHub()}\n{AtNode()}"
        );
    }

    [Fact]
    public void What_is_measured_while_the_database_is_down_arrives_later()
    {
        using Headquarters fleet = new(onPostgres: true);
        using Bench bench = new();
        fleet.Broker();
        Child hub = fleet.CollectingHub();
        fleet.Database!.Stop();
        hub.Says("Cannot use PostgreSQL");
        Assert.Equal(
            (0, 200, 503),
            (fleet.Metric("collecting"), fleet.Send("").Status, fleet.Send("api/v1/nodes").Status)
        );
        Child node = bench.Run(Node + fleet.Mqtt);
        bench.WaitForIntervals(2);
        fleet.Database.Start();

        string first = bench.Intervals()[0].Text["start_utc"];
        Wait.Until(
            () => fleet.Database.Query($"select count(*) from edgeocc.occupancy where time = '{first}'") is ["16"],
            () => $"the first record:\n{fleet.Logs}\n{node.Errors}"
        );
    }
}
