using System.Diagnostics;
using System.Text.Json;
using EdgeOccupancy.Core.Records.Encoding;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Hub.Storing.Embedded;
using EdgeOccupancy.Hub.Storing.Postgres;

namespace EdgeOccupancy.Benchmarks;

/// <summary>
/// Run by `make bench`: a year of 20 nodes. The hub rolls up one node's year, and the others get copies of its roll-ups
/// and of its list of entries. No answer that is timed reads a record.
/// </summary>
public class HubYearBenchmark
{
    private const int Nodes = 20;
    private const int Days = 365;

    [Theory(Explicit = true)]
    [InlineData(false)]
    [InlineData(true)]
    public void A_year_of_twenty_nodes(bool onPostgres)
    {
        DateTime end = DateTime.UtcNow.Date;
        using Headquarters fleet = new(onPostgres);
        fleet.Broker();
        IntervalRecord record = Traffic.Records(channels: 500, count: 1)[0];
        Store(fleet, record, end.AddDays(-Days));
        var rolling = Stopwatch.StartNew();
        Child first = fleet.CollectingHub();
        FleetBenchmark.AwaitRollUps(fleet);
        Console.WriteLine($"a year on {(onPostgres ? "PostgreSQL" : "LiteDB")}:");
        FleetBenchmark.Show("one node's year rolled up", $"{rolling.Elapsed.TotalSeconds:0}", "s");
        first.Signal("TERM").Succeeds();
        for (int node = 1; node < Nodes; node++)
        {
            Copy(fleet, $"n{node}");
        }
        static T Time<T>(string what, string target, Func<T> work)
        {
            var watch = Stopwatch.StartNew();
            T result = work();
            FleetBenchmark.Show(what, $"{watch.Elapsed.TotalSeconds:0.00}", $"s       {target}");
            return result;
        }

        string year = $"from={end.AddDays(-Days):s}Z&to={end:s}Z";
        Child hub = Time("the start", "under 3", () => fleet.CollectingHub());
        JsonElement[] sites = Time("the map of a band's year", "under 1", () => fleet.Rows($"map?band=band&{year}"));
        Time("the map of a frequency's year", "under 1", () => fleet.Rows($"map?frequency=440M&{year}"));
        Time("a band's trend by day, at one node", "under 1", () =>
            fleet.Rows($"compare?band=band&nodes=n0&resolution=1d&{year}")
        );
        Time("every channel's trend by day, as CSV", "", () =>
            fleet.Get($"api/v1/export?node=n0&per=interval&resolution=1d&format=csv&{year}")
        );
        FleetBenchmark.Show("the hub's peak memory", FleetBenchmark.PeakMB(hub), "MB");
        Assert.Equal(
            Nodes,
            sites.Count(site =>
                Math.Abs(site.GetProperty("covered_pct").GetDouble() - (record.Hops[0].CoveredS / 9)) < 0.1
            )
        );
    }

    private static void Store(Headquarters fleet, IntervalRecord record, DateTime startUtc)
    {
        using IFleetStore store = fleet.Database is { } database
            ? new PostgresStore(Database.ParseAddress(database.Url))
            : new EmbeddedStore(fleet.Files["hub"], collects: true, Assert.Fail);
        Arrival ArrivalOf(int k)
        {
            IntervalRecord each = record with
            {
                Id = new("n0", "0123456789abcdef", k + 1),
                StartUtc = startUtc.AddSeconds(900.0 * k),
            };
            return new(each, EntryCodec.Encode(each));
        }
        foreach (int[] batch in Enumerable.Range(0, Days * 96).Chunk(960))
        {
            store.Add([.. batch.AsParallel().AsOrdered().Select(ArrivalOf)], DateTime.UtcNow);
            (store as EmbeddedStore)?.FileInbox();
        }
    }

    private static void Copy(Headquarters fleet, string node)
    {
        if (fleet.Database is not { } database)
        {
            new Child("cp", ["-al", fleet.Files["hub/nodes/n0"], fleet.Files[$"hub/nodes/{node}"]]).Succeeds();
            return;
        }
        foreach (
            var (table, which) in ((string, string)[])
                [("holdings", ""), ("rollup_states", ""), ("rollups", "and span_s = 86400")]
        )
        {
            database.Query(
                $"create temp table part as select * from edgeocc.{table} where node = 'n0' {which}; "
                    + $"update part set node = '{node}'; insert into edgeocc.{table} select * from part"
            );
        }
    }
}
