using System.Collections.Concurrent;
using System.Net;
using System.Text.Json;

namespace EdgeOccupancy.EndToEndTests;

public sealed class ManagingTests : IDisposable
{
    private const string Node = Bench.EverySecond + Bench.Pmr;
    private const string OneChannel = "[[band]]\nfrequency = \"446.1M\"\nbandwidth = \"25k\"\n";

    private readonly Headquarters _fleet = new();
    private readonly Bench _bench = new();

    public void Dispose()
    {
        _bench.Dispose();
        _fleet.Dispose();
    }

    [Fact]
    public void An_offline_node_gets_its_plan_on_return_and_keeps_it_across_restarts()
    {
        _fleet.Settings = _fleet.Mqtt + "[[group]]\nname = \"north\"\nnodes = [\"site-0?\"]";
        Child broker = _fleet.Broker();
        _fleet.CollectingHub();
        _fleet.Command("enroll", "site-07").Succeeds();
        _fleet.Command("enroll", "site-10").Succeeds();
        string plan = _fleet.Files.Write(
            "plan.toml",
            "[measurement]\ninterval = \"2s\"\nthreshold_db = -33\n[receiver]\ngain_db = 20\n" + OneChannel
        );
        Assert.Contains("Did you mean site-07?", _fleet.Command("plan", plan, "--node", "site07").Refuses());
        Assert.Matches(
            @"^node.*\nsite-07 .* sent\s*$",
            _fleet.Command("plan", plan, "--group", "north", "--wait", "1s").Succeeds().Output
        );
        broker.Dispose();
        broker = _fleet.Broker();

        Child node = _bench.Run(Node + _fleet.Mqtt);

        _fleet.Shows("plan_state", state => state == "applied");
        JsonElement logged = Assert.Single(_fleet.Rows("plans"));
        Assert.StartsWith($"{Environment.UserName} at the command line", logged.GetProperty("by").GetString());
        _fleet.Shows("plan_version", version => version == logged.GetProperty("version").GetString());
        Assert.Contains(_bench.DongleLog, line => line.What.StartsWith("gain 20", StringComparison.Ordinal));
        node.Signal("TERM").Succeeds();
        broker.Dispose();
        string stopped = _bench.Export("--per", "interval")[^1].Text["start_utc"];
        _bench.Run(Node, "--for", "3s").Succeeds();
        List<Row> later = _bench.Export("--per", "interval", "--from", stopped).FindAll(row => row["observations"] > 0);
        Assert.InRange(later.Count, 2, 9);
        Assert.All(later, row => Assert.Equal((446.1e6, 2, -33), (row.Hz, row["duration_s"], row["threshold_db"])));
    }

    [Fact]
    public void A_plan_that_is_wrong_reaches_too_far_or_cannot_be_measured_leaves_the_node_measuring()
    {
        _bench.Fault("untunable 860000000 880000000");
        _fleet.Broker();
        _fleet.CollectingHub();
        Child node = _bench.Run(Node + _fleet.Mqtt);
        _fleet.Shows("state", state => state == "online");
        Child Send(string toml) =>
            _fleet.Command("plan", _fleet.Files.Write("plan.toml", toml), "--node", "site-07", "--wait", "60s");

        Child refused = Send("[measurement]\ninterval = \"7m\"");
        Assert.Equal(2, refused.ExitCode);
        Assert.Matches("refused .*line 2.*divides an hour", refused.Output);
        Child reverted = Send("[[band]]\nfrequency = \"868.3M\"\nbandwidth = \"25k\"");
        Assert.Equal(2, reverted.ExitCode);
        Assert.Contains("reverted", reverted.Output);
        string[] reaching =
        [
            "[mqtt]\nurl = \"mqtt://127.0.0.1:1\"",
            "[receiver]\nsource = \"simulator\"",
            "[node]\ndata_dir = \"other\"",
            "[[band]]\nchannels = \"node.toml\"",
        ];
        foreach (var (k, toml) in reaching.Index())
        {
            Assert.Contains("line", Send(toml).Refuses());
            // The node does not rely on the hub's check.
            _fleet.Publish(
                "site-07/plan",
                System.Text.Encoding.UTF8.GetBytes(JsonSerializer.Serialize(new { version = $"direct-{k}", toml }))
            );
            node.Says($"Plan direct-{k}: refused");
        }

        _bench.WaitForIntervals(_bench.Intervals().Count(row => row["observations"] > 0) + 2, row =>
            row["observations"] > 0
        );
    }

    [Fact]
    public void A_node_with_a_wiped_card_gets_the_last_plan_that_it_applied_though_a_later_one_was_refused()
    {
        _fleet.Broker();
        _fleet.CollectingHub();
        Child node = _bench.Run(Node + _fleet.Mqtt);
        _fleet.Shows("state", state => state == "online");
        Child Send(string toml) =>
            _fleet.Command("plan", _fleet.Files.Write("plan.toml", toml), "--node", "site-07", "--wait", "60s");
        Send(OneChannel).Succeeds();
        string applied = _fleet.Rows("plans")[0].GetProperty("version").GetString()!;
        Assert.Equal(2, Send("[measurement]\ninterval = \"7m\"").ExitCode);
        node.Signal("TERM").Succeeds();
        Directory.Delete(_bench.Data, recursive: true);

        _bench.Run(Node + _fleet.Mqtt).Says($"Plan {applied}: applied");

        Wait.Until(() => _bench.Export().Exists(row => row.Hz == 446.1e6), () => "the channel of the plan");
        _fleet.Shows("plan_version", version => version == applied);
        _fleet.Shows("plan_state", state => state == "refused");
    }

    [Fact]
    public void Alerts_are_raised_once_and_cleared_once_and_reach_a_webhook_that_fails_at_first()
    {
        ConcurrentQueue<string> posted = [];
        using HttpListener webhook = new() { Prefixes = { $"http://127.0.0.1:{Wait.FreePort()}/" } };
        webhook.Start();
        _ = Task.Run(async () =>
        {
            for (int status = 503; ; status = 200)
            {
                HttpListenerContext call = await webhook.GetContextAsync();
                JsonElement alert = JsonElement.Parse(new StreamReader(call.Request.InputStream).ReadToEnd());
                posted.Enqueue($"{status} {alert.GetProperty("kind")} {alert.GetProperty("state")}");
                call.Response.StatusCode = status;
                call.Response.Close();
            }
        });
        _fleet.Settings = $"webhook = \"{webhook.Prefixes.Single()}\"\nsilent_after = \"6s\"\n{_fleet.Mqtt}";
        _fleet.Broker();
        Child hub = _fleet.CollectingHub();
        _bench.Scene("emitter 446006250 -30 1000 0 5");
        string tables = Node + "alert_over_pct = 50\nalert_if_active = true\n" + _fleet.Mqtt;
        string[] Posted(string kind) =>
            [
                .. posted
                    .Where(line => line.StartsWith($"200 {kind}", StringComparison.Ordinal))
                    .Select(line => line.Split(' ')[2]),
            ];
        void Await(string kind, int count) =>
            Wait.Until(
                () => Posted(kind).Length >= count,
                () => $"{kind} in {string.Join(", ", posted)}\n{_fleet.Logs}"
            );

        Child node = _bench.Run(tables);
        Await("occupancy", 2);
        Await("activity", 2);
        node.Dispose();
        Await("silent", 1);
        _fleet.Shows("state", state => state == "silent");
        hub.Signal("TERM").Succeeds();
        _fleet.CollectingHub();
        _bench.Scene();
        _bench.Run(tables);
        Await("silent", 2);

        Assert.StartsWith("503", posted.First());
        foreach (string kind in (string[])["occupancy", "activity", "silent"])
        {
            Assert.Equal(["raised", "cleared"], Posted(kind));
            Assert.Equal(
                ["cleared", "raised"],
                _fleet
                    .Rows("alerts")
                    .Where(row => row.GetProperty("kind").GetString() == kind)
                    .Select(row => row.GetProperty("state").GetString())
            );
        }
    }
}
