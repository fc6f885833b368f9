using System.Diagnostics;
using System.Text.Json;
using EdgeOccupancy.Core.Records.Encoding;
using EdgeOccupancy.Messaging;

namespace EdgeOccupancy.Benchmarks;

/// <summary>
/// Run by `make bench`: the published hub takes a day of 1,000 nodes from Mosquitto. Sender, broker and database share
/// its cores.
/// </summary>
public class FleetBenchmark
{
    private const int Nodes = 1000;
    private const int Day = 96;

    [Theory(Explicit = true)]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_day_of_a_thousand_nodes(bool onPostgres)
    {
        IntervalRecord record = Traffic.Records(channels: 500, count: 1)[0];
        DateTime end = Core.Text.UtcTime.Floor(DateTime.UtcNow, 900);
        Message Message(int node, int k) =>
            new(
                $"edgeocc/v1/n{node}/record",
                EntryCodec.Encode(
                    record with
                    {
                        Id = new($"n{node}", "0123456789abcdef", k + 1),
                        StartUtc = end.AddSeconds(900 * (k - (7 * Day))),
                        Site = new() { LatitudeDeg = 44 + (node % 32 / 4.0), LongitudeDeg = node / 64.0 },
                    }
                )
            );
        Message[] day =
        [
            .. Enumerable
                .Range(0, Nodes * Day)
                .AsParallel()
                .AsOrdered()
                .Select(k => Message(k % Nodes, (6 * Day) + (k / Nodes))),
        ];
        using Headquarters fleet = new(onPostgres);
        fleet.Broker("allow_anonymous true\nmax_queued_messages 0\nset_tcp_nodelay true");
        Child hub = fleet.CollectingHub();
        using BrokerConnection sender = new();
        await sender.ConnectAsync(new(new($"mqtt://127.0.0.1:{fleet.BrokerPort}")), "sender", null, default);
        async Task Send(IEnumerable<Message> messages) =>
            Assert.All(await sender.PublishAllAsync([.. messages], default), Assert.Null);
        void Await(int count)
        {
            for (double before = -1, now; (now = fleet.Metric("entries_stored_total")) < count; before = now)
            {
                Wait.Until(() => fleet.Metric("entries_stored_total") > before, () => hub.Errors);
                Thread.Sleep(400);
            }
        }
        void Time(string what, string target, params string[] routes)
        {
            var watch = Stopwatch.StartNew();
            Array.ForEach(routes, route => fleet.Get(route));
            Show(what, $"{watch.Elapsed.TotalSeconds:0.00}", $"s       {target}");
        }

        var intake = Stopwatch.StartNew();
        await Send(day);
        Await(day.Length);
        Console.WriteLine(
            $"hub on {(onPostgres ? "PostgreSQL" : "LiteDB")}, "
                + $"records of {day[0].Payload.Length} bytes (their summaries have "
                + $"{SummaryPayload.Of(record).ToJson().Length}):"
        );
        Show("96,000 records taken in", $"{day.Length / intake.Elapsed.TotalSeconds:0}", "a second, at least 1,500");
        AwaitRollUps(fleet);
        Show("all rolled up, after", $"{intake.Elapsed.TotalSeconds:0}", "s");
        Show("the hub's peak memory so far", PeakMB(hub), "MB, under 250");
        await Send(Enumerable.Range(0, 6 * Day).Select(k => Message(0, k)));
        Await(day.Length + (6 * Day));
        Time("the fleet page and its table", "under 0.5", "", "page/overview", "api/v1/nodes", "api/v1/alerts");
        Time("one node's week, as a report", "under 2", "report.html?node=n0");
        AwaitRollUps(fleet);
        Time("the map of a band's last hour", "under 0.3", "api/v1/map?band=band");
        Time(
            "the map of a band's last 24 hours",
            "under 0.3",
            $"api/v1/map?band=band&from={end.AddDays(-1):s}Z&to={end:s}Z"
        );
        DateTime hour = Core.Text.UtcTime.Floor(end, 3600);
        Time(
            "the map of a frequency's whole hour",
            "under 0.3",
            $"api/v1/map?frequency=440M&from={hour.AddHours(-1):s}Z&to={hour:s}Z"
        );
        Time(
            "the map of a frequency's day",
            "under 0.3",
            $"api/v1/map?frequency=440M&from={end.Date:s}Z&to={end.Date.AddDays(1):s}Z"
        );
        Time("the map of a frequency's last hour, to the minute", "", "api/v1/map?frequency=440M");
        Show("the hub's peak memory", PeakMB(hub), "MB, under 250");
        string storedBytes = fleet.Database?.Query("select pg_database_size(current_database())")[0]
            ?? new Child("du", ["-sB1", fleet.Files["hub"]]).Succeeds().Output.Split('\t')[0];
        Show("stored", $"{JsonElement.Parse(storedBytes).GetInt64() / 1e3 / day.Length:0.0}", "kB a record");
        JsonElement[] sites = fleet.Rows($"map?frequency=440M&from={end.AddDays(-1):s}Z&to={end:s}Z");
        Assert.Equal(
            Nodes,
            sites.Count(site =>
                Math.Abs(site.GetProperty("covered_pct").GetDouble() - (record.Hops[0].CoveredS / 9)) < 0.1
            )
        );
    }

    internal static string PeakMB(Child hub) => $"{Process.GetProcessById(hub.Id).PeakWorkingSet64 / 1e6:0}";

    internal static void AwaitRollUps(Headquarters fleet)
    {
        var waited = Stopwatch.StartNew();
        while (fleet.Metric("rollups_behind_nodes") > 0)
        {
            Assert.True(waited.Elapsed < TimeSpan.FromMinutes(20), fleet.Logs);
            Thread.Sleep(2000);
        }
    }

    internal static void Show(string what, string figure, string unit) =>
        Console.WriteLine($"  {what.PadRight(60)}{figure.PadLeft(9)} {unit}");
}
