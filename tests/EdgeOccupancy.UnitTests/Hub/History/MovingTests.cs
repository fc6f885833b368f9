using System.Text.Json;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.UnitTests;

/// <summary>The commands that remove and move data, while the hub runs.</summary>
[Trait("Needs", "Servers")]
public class MovingTests
{
    private static readonly DateTime Start = DateTime.UtcNow.Date.AddDays(-12);
    private static readonly string Map = $"map?frequency={Logs.FirstHz:0}&from={Start:s}Z&to={Start.AddDays(12):s}Z";

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_forgotten_node_is_gone_and_does_not_come_back(bool onPostgres)
    {
        using Headquarters fleet = new(onPostgres);
        fleet.OpenBroker();
        Child hub = fleet.CollectingHub();
        List<IntervalRecord> east = Past.Days("east", Start, 2, seed: 6);
        List<IntervalRecord> west = Past.Days("west", Start, 2, seed: 7);
        fleet.Take([.. east[..^1], .. west]);
        fleet.AwaitRollUps();

        Assert.Contains(
            $"would remove west: its {west.Count} records",
            fleet.Command("forget", "west").Succeeds().Output
        );
        Assert.Equal(2, fleet.Rows(Map).Length);
        Assert.Contains("wset", fleet.Command("forget", "wset", "--yes").Refuses());
        Assert.Contains("mosquitto_passwd -D", fleet.Command("forget", "west", "--yes").Succeeds().Output);
        hub.Dispose();
        fleet.CollectingHub();
        fleet.Publish(west);
        fleet.Take([east[^1]]);

        Assert.Equal("east", fleet.Rows("nodes").Single().GetProperty("node").GetString());
        Assert.Equal(
            Past.FirstChannelPct(east),
            fleet.Rows(Map).Single().GetProperty("occupancy_pct").GetDouble(),
            0.0001
        );
        Assert.Empty(Remains(fleet, "west"));
    }

    [Theory]
    [InlineData("rename")]
    [InlineData("rmdir")]
    [InlineData(null)]
    public void A_kill_while_a_node_is_forgotten_leaves_none_of_it_and_all_of_the_others(string? atSystemCall)
    {
        using Headquarters fleet = new(onPostgres: atSystemCall is null);
        fleet.OpenBroker();
        Child hub = fleet.CollectingHub();
        List<IntervalRecord> east = Past.Days("east", Start, 2, seed: 10);
        fleet.Take([.. east, .. Past.Days("west", Start, 2, seed: 11)]);
        fleet.AwaitRollUps();
        hub.Dispose();

        if (fleet.Database is { } database)
        {
            // The records are deleted after the holding and the roll-ups.
            Action<Child> killWhenHeld = database.Block("lock table edgeocc.records in share mode");
            killWhenHeld(fleet.Command("forget", "west", "--yes"));
        }
        else
        {
            fleet.KillAt(atSystemCall!, occurrence: 3, "forget", "west", "--yes");
        }
        Assert.NotEmpty(Remains(fleet, "west"));
        fleet.CollectingHub();

        JsonElement site = fleet.Rows(Map).Single();
        Assert.Equal(Past.FirstChannelPct(east), site.GetProperty("occupancy_pct").GetDouble(), 0.0001);
        Assert.Equal(east.Count / 0.96 / 12, site.GetProperty("covered_pct").GetDouble(), 0.006);
        Wait.Until(() => Remains(fleet, "west") is [], () => fleet.Logs);
    }

    [Theory]
    [InlineData(false, true)]
    [InlineData(true, false)]
    public void A_backup_restores_to_the_other_store_with_its_expired_past_and_its_logins(
        bool fromPostgres,
        bool toPostgres
    )
    {
        using Headquarters fleet = new(fromPostgres);
        using Headquarters other = new(toPostgres);
        // Expiry reaches to noon, where one of the embedded store's files ends.
        fleet.Settings = $"keep = \"{60 + DateTime.UtcNow.Hour}h\"\n{fleet.Mqtt}";
        fleet.OpenBroker();
        fleet.CollectingHub();
        List<IntervalRecord> records = Past.Days("east", Start, 12, seed: 8);
        fleet.Take(records);
        Wait.Until(
            () => fleet.Rows("export?node=east&per=interval&resolution=15m").Length < 2 * 96 * 4,
            () => fleet.Logs
        );
        string[] routes = [Map, "export?node=east&per=interval&resolution=1h"];
        JsonElement[][] before = [.. routes.Select(route => fleet.Rows(route))];
        fleet.AwaitRollUps();
        fleet.Command("enroll", "north").Succeeds();

        fleet.Command("backup", fleet.Files["backup"]).Succeeds();
        Assert.Contains("not empty", fleet.Command("backup", fleet.Files["backup"]).Refuses());
        other.Command("restore", fleet.Files["backup"]).Succeeds();
        other.Command("restore", fleet.Files["backup"]).Succeeds();
        other.Hub().Says("The page is at");

        Assert.Equal(
            Past.FirstChannelPct(records),
            other.Rows(Map)[0].GetProperty("occupancy_pct").GetDouble(),
            0.0001
        );
        Past.AssertSame(routes[0], before[0], other.Rows(routes[0])[..1]);
        Past.AssertSame(routes[1], before[1], other.Rows(routes[1]));
        Assert.Equal(["east", "north"], other.Rows("nodes").Select(row => row.GetProperty("node").GetString()).Order());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_stick_joins_the_fleet_and_repeats_count_once(bool onPostgres)
    {
        using Headquarters fleet = new(onPostgres);
        List<IntervalRecord> records = Past.Days("island", Start, 4, seed: 9);
        void Write(IEnumerable<IntervalRecord> some)
        {
            using var store = StoreWriter.ForNode(new(fleet.Files["stick"], new CountingDisk()), "island", Assert.Fail);
            some.ToList().ForEach(record => store.Add(record));
            store.Flush();
        }

        Write(records[..100]);
        Assert.Contains(
            "island: 100 new records, and 0 ",
            fleet.Command("import", fleet.Files["stick"]).Succeeds().Output
        );
        fleet.Hub().Says("The page is at");
        Write(records[100..]);
        Assert.Contains(
            $"{records.Count - 100} new records, and 100 ",
            fleet.Command("import", fleet.Files["stick"]).Succeeds().Output
        );

        JsonElement site = fleet.Rows(Map).Single();
        Assert.Equal(Past.FirstChannelPct(records), site.GetProperty("occupancy_pct").GetDouble(), 0.0001);
        Assert.Equal(records.Count / 0.96 / 12, site.GetProperty("covered_pct").GetDouble(), 0.006);
        Assert.Contains("nowhere", fleet.Command("import", fleet.Files["nowhere"]).Refuses());
    }

    private static string[] Remains(Headquarters fleet, string node) =>
        fleet.Database?.Query(
            $"select node from edgeocc.records where node = '{node}' "
                + $"union select node from edgeocc.rollups where node = '{node}'"
        )
        ??
        [
            .. Directory.GetDirectories(fleet.Files["hub"], "forgotten"),
            .. Directory.GetDirectories(fleet.Files["hub/nodes"], node),
        ];
}
