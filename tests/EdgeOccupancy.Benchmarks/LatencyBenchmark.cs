using System.Diagnostics;
using EdgeOccupancy.Core.Records.Encoding;
using EdgeOccupancy.Messaging;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Benchmarks;

/// <summary>
/// Run by `make bench`, in the network namespace that tests/benchmarks/latency.py makes. The broker is in another.
/// The program under test reaches it over the slow link, and the benchmark's own clients over a direct one.
/// </summary>
public sealed class LatencyBenchmark : IDisposable
{
    private const int Nodes = 1000;
    private const int Records = 20 * Nodes;
    private const int Week = 7 * 96;

    private readonly Scratch _files = new();
    private readonly IntervalRecord _record = Traffic.Records(channels: 500, count: 1)[0];

    private static string SlowTable => $"[mqtt]\nurl = \"mqtt://{Setting("BROKER_SLOW")}\"\n";

    public void Dispose() => _files.Dispose();

    [Theory(Explicit = true)]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    public async Task The_hubs_intake(bool isReleased, bool onPostgres)
    {
        Message[] messages = [.. Enumerable.Range(0, Records).AsParallel().AsOrdered().Select(FleetRecord)];
        using Child broker = Broker();
        using Headquarters fleet = new(onPostgres) { Settings = SlowTable };
        fleet.HubProgram = Program("edgeocc-hub", isReleased);
        fleet.CollectingHub();
        using BrokerConnection sender = new();
        await sender.ConnectAsync(new(new($"mqtt://{Setting("BROKER_DIRECT")}")), "sender", null, default);

        var watch = Stopwatch.StartNew();
        Assert.All(await sender.PublishAllAsync(messages, default), Assert.Null);
        // A hub that meets the target is done by then.
        while (watch.Elapsed.TotalSeconds < Records / 500 && fleet.Metric("entries_stored_total") < Records)
        {
            await Task.Delay(250);
        }

        double perS = fleet.Metric("entries_stored_total") / watch.Elapsed.TotalSeconds;
        string hub = $"{Name("hub", isReleased)} on {(onPostgres ? "PostgreSQL" : "LiteDB")}";
        FleetBenchmark.Show($"{hub}: records taken in", $"{perS:0}", "a second, at least 500");
    }

    [Theory(Explicit = true)]
    [InlineData(false)]
    [InlineData(true)]
    public void A_nodes_backlog(bool isReleased)
    {
        StoreWeek();
        using Child broker = Broker();
        using Child watcher = new(
            "mosquitto_sub",
            ["-h", Setting("BROKER_DIRECT"), "-q", 1, "-t", "edgeocc/v1/n/#", "-F", "%t"]
        );
        broker.Says(" edgeocc/v1/n/#");
        string config = _files.Write(
            "node.toml",
            "[node]\nid = \"n\"\ndata_dir = \"data\"\n[receiver]\nsource = \"simulator\"\nsample_rate = \"250k\"\n"
                + $"[[band]]\npreset = \"PMR446\"\n{SlowTable}"
        );
        int Arrived(string topic) => watcher.Lines.Count(line => line == $"edgeocc/v1/n/{topic}");

        var watch = Stopwatch.StartNew();
        using Child node = new(Program("edgeocc", isReleased), ["run", "--config", config]);
        while (Arrived("record") < Week || Arrived("summary") < Week)
        {
            Assert.True(watch.Elapsed < TimeSpan.FromMinutes(10) && !node.HasExited, node.Errors);
            Thread.Sleep(100);
        }

        string what = $"{Name("node", isReleased)}: a week's backlog, with summaries";
        FleetBenchmark.Show(what, $"{watch.Elapsed.TotalSeconds:0.0}", "s       under 20");
        // After a new connection, repeats would have been counted.
        Assert.DoesNotContain("Cannot send", node.Errors);
    }

    private static string Setting(string name) =>
        Environment.GetEnvironmentVariable(name)
        ?? throw new InvalidOperationException("Run `make bench ONLY=latency`.");

    private static string Program(string name, bool isReleased) =>
        isReleased ? Repository.Released(name) : Repository.Published(name);

    private static string Name(string program, bool isReleased) => isReleased ? $"released {program}" : program;

    private Message FleetRecord(int k)
    {
        string node = $"n{k % Nodes}";
        IntervalRecord record = _record with
        {
            Id = new(node, "0123456789abcdef", (k / Nodes) + 1),
            StartUtc = Logs.Start.AddSeconds(900 * (k / Nodes)),
        };
        return new(Topics.Of(node).Record, EntryCodec.Encode(record));
    }

    private void StoreWeek()
    {
        DateTime start = Core.Text.UtcTime.Floor(DateTime.UtcNow.AddDays(-8), 900);
        using var store = StoreWriter.ForNode(new(_files["data"]), "n", Assert.Fail);
        foreach (DateTime time in Logs.Every(900, Week, start))
        {
            store.Add(_record with { StartUtc = time });
        }
        store.Flush();
    }

    /// <summary>With the queue that docs/hub.md advises, and otherwise Mosquitto's defaults.</summary>
    private Child Broker()
    {
        string settings =
            $"user {Environment.UserName}\nlistener 1883\nallow_anonymous true\nmax_queued_messages 100000\n"
            + "log_type information\nlog_type error\nlog_type subscribe\n";
        string config = _files.Write("mosquitto.conf", settings);
        Child broker = new("ip", ["netns", "exec", Setting("BROKER_NAMESPACE"), "/usr/sbin/mosquitto", "-c", config]);
        return broker.Says("running");
    }
}
