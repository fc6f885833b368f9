using System.Text.Json;

namespace EdgeOccupancy.UnitTests;

[Trait("Needs", "Servers")]
public class RetentionTests
{
    private static readonly DateTime Start = DateTime.UtcNow.Date.AddDays(-24);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Expired_records_go_and_their_figures_stay_though_the_hub_is_killed_meanwhile(bool onPostgres)
    {
        using Headquarters fleet = new(onPostgres);
        fleet.OpenBroker();
        List<IntervalRecord> records = Past.Days("east", Start, 24, seed: 4);
        IntervalRecord late = records[100];
        using (fleet.CollectingHub())
        {
            fleet.Take([.. records.Where(record => record != late)]);
        }
        int Stored() =>
            fleet.Database?.Query("select 1 from pg_tables where tablename ~ '^records_[0-9]+$'").Length
            ?? Directory.GetFiles(fleet.Files["hub"], "*.db", SearchOption.AllDirectories).Length;
        void AssertFigures(IReadOnlyCollection<IntervalRecord> expected)
        {
            JsonElement site = fleet
                .Rows($"map?frequency={Logs.FirstHz:0}&from={Start:s}Z&to={Start.AddDays(24):s}Z")
                .Single();
            Assert.Equal(Past.FirstChannelPct(expected), site.GetProperty("occupancy_pct").GetDouble(), 0.0001);
            Assert.Equal(expected.Count / 0.96 / 24, site.GetProperty("covered_pct").GetDouble(), 0.006);
        }

        fleet.Settings = $"keep = \"3d\"\n{fleet.Mqtt}";
        foreach (int lifeMs in (int[])[0, 150, 400, 900])
        {
            using Child cutOff = fleet.CollectingHub();
            AssertFigures([.. records.Where(record => record != late)]);
            Thread.Sleep(lifeMs);
        }
        Child hub = fleet.CollectingHub();
        Wait.Until(
            () =>
                Stored() <= (onPostgres ? 2 : 13)
                && fleet.Rows("export?node=east&per=interval&resolution=15m").Length < 2 * 96 * 4,
            () => $"{Stored()} {fleet.Logs}"
        );
        // The repeats come first, so they have been passed over when the late one is in.
        fleet.Publish(records.Take(50));
        fleet.Take([late]);
        AssertFigures(records);
        fleet.AwaitRollUps();
        AssertFigures(records);
        Assert.Equal(50, fleet.Metric("repeats_total"));
        Assert.Contains("come from hourly roll-ups", fleet.Get($"report.html?node=east&from={Start:s}Z"));
        Assert.Equal(2 * 24, fleet.Rows("export?node=east&per=interval&resolution=1d").Length);
        hub.Signal("TERM").Succeeds();

        fleet.Settings = $"keep = \"3d\"\nkeep_rollups = \"10d\"\n{fleet.Mqtt}";
        fleet.CollectingHub();
        Wait.Until(() => fleet.Rows("export?node=east&per=interval&resolution=1d").Length <= 2 * 10, () => fleet.Logs);
        AssertFigures([.. records.Where(record => record.StartUtc >= DateTime.UtcNow.Date.AddDays(-10))]);
    }

    [Theory]
    [InlineData("keep = \"5m\"", "an hour or more")]
    [InlineData("keep = \"90d\"\nkeep_rollups = \"30d\"", "at least as long")]
    [InlineData("keep_rollups = \"30d\"", "at least as long")]
    public void Periods_that_would_lose_data_by_mistake_are_refused(string settings, string remedy)
    {
        using Headquarters fleet = new();
        fleet.Settings = $"{settings}\n{fleet.Mqtt}";

        Assert.Contains(remedy, fleet.Hub().Refuses());
    }

    [Fact]
    public void A_full_disk_raises_an_alert_and_loses_nothing()
    {
        using Headquarters fleet = new();
        fleet.OpenBroker();
        fleet.CollectingHub().Signal("TERM").Succeeds();
        const string OnSmallDisk =
            "mount -t tmpfs -o size=20m disk hub && head -c 19500000 /dev/zero > hub/filler && exec \"$0\" run "
            + "--config hub-0.toml";
        Child hub = fleet.Start("unshare", "-Urm", "sh", "-c", OnSmallDisk, fleet.HubProgram).Says("The page is at");
        List<IntervalRecord> records = Past.Days("east", Start, 1, seed: 5);

        fleet.Publish(records);
        Wait.Until(() => fleet.Get("api/v1/alerts").Contains("disk_full", StringComparison.Ordinal), () => fleet.Logs);
        Assert.Equal(0, fleet.Metric("entries_stored_total"));
        File.Delete($"/proc/{hub.Id}/cwd/hub/filler");

        Wait.Until(() => fleet.Get("api/v1/alerts").Contains("cleared", StringComparison.Ordinal), () => fleet.Logs);
        Wait.Until(() => fleet.Metric("entries_stored_total") == records.Count, () => fleet.Logs);
    }

    [Fact]
    public void A_full_disk_under_PostgreSQL_raises_an_alert_and_loses_nothing()
    {
        Assert.SkipUnless(Environment.IsPrivilegedProcess, "Only root can give PostgreSQL a small disk.");
        using Headquarters fleet = new(onPostgres: true);
        string filler = Path.Combine(fleet.Database!.MoveToSmallDisk(sizeMB: 20), "filler");
        fleet.OpenBroker();
        fleet.CollectingHub();
        List<IntervalRecord> records = Past.Days("east", Start, 2, seed: 12);
        fleet.Take(records[..1]);
        fleet.AwaitRollUps();
        Assert.Throws<IOException>(() => File.AppendAllBytes(filler, new byte[30 << 20]));

        fleet.Publish(records);
        Wait.Until(() => fleet.Get("api/v1/alerts").Contains("disk_full", StringComparison.Ordinal), () => fleet.Logs);
        Assert.InRange(fleet.Metric("entries_stored_total"), 1, records.Count - 1);
        File.Delete(filler);

        Wait.Until(() => fleet.Metric("entries_stored_total") == records.Count, () => fleet.Logs);
        Wait.Until(() => fleet.Get("api/v1/alerts").Contains("cleared", StringComparison.Ordinal), () => fleet.Logs);
    }
}
