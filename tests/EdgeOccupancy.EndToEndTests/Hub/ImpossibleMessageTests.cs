using System.Net.Http.Json;
using System.Text;

namespace EdgeOccupancy.EndToEndTests;

public class ImpossibleMessageTests
{
    private const string Node = Bench.Simulator + Bench.EverySecond + Bench.Pmr;
    private const string Ranges = """[{"stream":"0123456789abcdef","first":1,"last":9}]""";
    private const string Alert =
        """{"node":"n","time_utc":"2026-03-01T00:00:00Z","kind":"noise","state":"raised","message":"m","band":"b"}""";

    private static readonly (string Topic, string Json)[] ToHub =
    [
        (
            "status",
            $$"""
            {"node":"n","online":true,"time_utc":"2026-03-01T00:00:00Z","backlog":0,"faults":{"store":"m"},"alerts":[{{Alert}}],
             "supply_v":5,"latitude_deg":1,"longitude_deg":2,"interval_s":900,"stream":"0123456789abcdef","sequence":9}
            """
        ),
        ("event", Alert),
        ("plan/state", """{"version":"v","state":"refused","reason":"r"}"""),
        ("reply", $$"""{"kind":"inventory","ranges":{{Ranges}}}"""),
        ("reply", """{"kind":"part","part":{"of":"record","check":1,"total_bytes":3,"offset":0,"data":"RU8B"}}"""),
    ];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void No_message_stops_the_hub_or_spoils_what_it_has_stored(bool onPostgres)
    {
        using Headquarters fleet = new(onPostgres);
        byte[] record = GenuineRecord();
        fleet.Broker();
        Child hub = fleet.CollectingHub();

        fleet.Publish("site-07/record", CorrectionToYear9999());
        Wait.Until(() => hub.HasExited || fleet.Metric("rejected_total") == 1, () => $"the refusal:\n{hub.Errors}");
        Assert.Contains("corrected time is impossible", hub.Errors);
        Fuzzer fuzzer = new(seed: onPostgres ? 1 : 2);
        for (int round = 0; round < 150; round++)
        {
            var (topic, json) = ToHub[round % ToHub.Length];
            fleet.Publish("site-07/record", fuzzer.MutateEntry(record, sequence: round + 2));
            fleet.Publish($"site-07/{topic}", fuzzer.MutateJson(Encoding.UTF8.GetBytes(json)));
        }
        fleet.Publish(
            "site-07/status",
            """{"node":"n","online":true,"time_utc":"2026-03-01T00:00:00Z","version":"last"}"""u8.ToArray()
        );

        fleet.Shows("version", version => version == "last");
        Assert.InRange(fleet.Metric("entries_stored_total"), 30, 120);
        Assert.InRange(fleet.Metric("rejected_total"), 100, 260);
        hub.Signal("TERM").Succeeds();
        fleet.CollectingHub();
        string[] routes =
        [
            "page/overview",
            "metrics",
            "report.html?node=site-07",
            "api/v1/nodes",
            "api/v1/alerts",
            "api/v1/plans",
            "api/v1/map?frequency=446.00625M",
            "api/v1/compare?band=PMR446",
            "api/v1/export?node=site-07&per=user",
        ];
        Assert.All(routes, route => fleet.Get(route));
        fleet.Command("export", "--node", "site-07", "--format", "table").Succeeds();
    }

    [Fact]
    public void No_message_stops_a_node()
    {
        using Headquarters fleet = new();
        using Bench bench = new();
        fleet.Broker();
        fleet.CollectingHub();
        Child node = bench.Run(Node + fleet.Mqtt);
        fleet.Shows("last_record_utc", time => time != "");
        Fuzzer fuzzer = new(seed: 3);

        for (int round = 0; round < 60; round++)
        {
            fleet.Publish(
                "site-07/command",
                fuzzer.MutateJson(Encoding.UTF8.GetBytes($$"""{"kind":"resend","ranges":{{Ranges}}}"""))
            );
            fleet.Publish("site-07/plan", fuzzer.MutateJson("""{"version":"v","toml":"[[band]]"}"""u8.ToArray()));
        }
        fleet.Publish(
            "site-07/plan",
            Encoding.UTF8.GetBytes($$"""{"version":"deep","toml":"a = {{new string('[', 30_000)}}"}""")
        );
        node.Says("nested too deeply");
        fleet.Publish(
            "site-07/plan",
            """{"version":"wide","toml":"[[band]]\nfrequency='1G'\nbandwidth='900G'\nthreshold_db=-9"}"""u8.ToArray()
        );
        node.Says("Check its bandwidth");

        double storedBefore = fleet.Metric("entries_stored_total");
        Wait.Until(
            () => fleet.Metric("entries_stored_total") >= storedBefore + 2,
            () => $"more records:\n{node.Errors}"
        );
        node.Signal("TERM").Succeeds();
    }

    [Theory]
    [InlineData("?dry_run=1", "site-07", "")]
    [InlineData("", "site-99", "")]
    [InlineData("", "site-07", "[mqtt]")]
    public void A_refused_request_sends_no_plan(string query, string node, string toml)
    {
        using Headquarters fleet = new();
        fleet.Broker();
        fleet.Command("enroll", "site-07").Succeeds();
        fleet.CollectingHub();

        var (status, _) = fleet.Send($"api/v1/plans{query}", request =>
        {
            request.Method = HttpMethod.Post;
            request.Content = JsonContent.Create(new { toml, nodes = new[] { node } });
        });

        Assert.Equal(400, status);
        Assert.Empty(fleet.Rows("plans"));
    }

    private static byte[] CorrectionToYear9999() =>
        Fuzzer.Entry(
            new()
            {
                [1] = 2L,
                [2] = "site-07",
                [3] = "0123456789abcdef",
                [4] = 1L,
                [12] = "boot",
                [13] = new DateTimeOffset(9999, 6, 1, 0, 0, 0, default).ToUnixTimeMilliseconds(),
                [14] = 1.0,
                [15] = 1L,
            }
        );

    private static byte[] GenuineRecord()
    {
        using Bench bench = new();
        Mosquitto broker = bench.Own(new Mosquitto(bench.Files)).Start();
        bench.Run(Node + broker.Table, "--for", "2s").Succeeds();
        broker.WaitForSummaries(1);
        return broker.Payloads("record").First(entry => Fuzzer.MapOf(entry)[1] is 1L);
    }
}
