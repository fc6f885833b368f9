namespace EdgeOccupancy.UnitTests;

/// <summary>Several hubs on one broker. No node is there to send again what a hub has missed.</summary>
[Trait("Needs", "Servers")]
public class SharingTests
{
    private static readonly List<IntervalRecord> Records = Past.Days("east", Logs.Start, 1, seed: 1);

    [Fact]
    public void Hubs_with_different_databases_each_get_every_record_though_one_is_a_copy_of_the_other()
    {
        using Headquarters fleet = new(onPostgres: true);
        fleet.OpenBroker();
        fleet.Command("enroll", "east").Succeeds();
        fleet.Database!.Query("create database trial template postgres");
        fleet.CollectingHub(which: 0);
        fleet.DatabaseUrl = $"{fleet.Database.Url}?dbname=trial";
        fleet.CollectingHub(which: 1);

        fleet.Publish(Records);

        (double, double) Stored() => (fleet.Metric("entries_stored_total", 0), fleet.Metric("entries_stored_total", 1));
        Wait.Until(() => Stored() == (Records.Count, Records.Count), () => $"{Records.Count} at each: {Stored()}");
    }

    [Fact]
    public void Hubs_with_one_database_divide_the_records_between_them()
    {
        using Headquarters fleet = new(onPostgres: true);
        fleet.OpenBroker();
        fleet.CollectingHub(which: 0);
        fleet.CollectingHub(which: 1);

        fleet.Publish(Records);

        double Sum(string metric) => fleet.Metric(metric, 0) + fleet.Metric(metric, 1);
        Wait.Until(() => Sum("entries_stored_total") == Records.Count, () => fleet.Logs);
        Assert.InRange(fleet.Metric("entries_stored_total", 0), 1, Records.Count - 1);
        Assert.Equal(0, Sum("repeats_total"));
    }
}
