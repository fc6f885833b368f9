using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Messaging;

namespace EdgeOccupancy.UnitTests;

/// <summary>A restore only ever adds.</summary>
[Trait("Needs", "Servers")]
public class RestoreTests
{
    private static readonly DateTime Start = Logs.Start;
    private static readonly TimeSpan Day = TimeSpan.FromDays(1);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_hubs_own_backup_leaves_whole_what_has_expired_since(bool onPostgres)
    {
        using Archive hub = new(onPostgres) { Retention = new(Day, null) };
        List<IntervalRecord> records = Past.Days(Archive.Node, Start, 2, seed: 1);
        // These two reach the hub after the backup, for an hour that had expired by then.
        hub.Add(records.Except(records[5..7]));
        hub.Upkeep(Start.AddHours(35));
        using Archive backup = hub.Backup();
        hub.Add(records[5..7]);
        hub.Upkeep(Start.AddDays(10));

        hub.Restore(backup);

        AssertHolds(hub, records);
        hub.Upkeep(Start.AddDays(10));
        AssertHolds(hub, records);
    }

    [Fact]
    public void Another_hubs_shorter_retention_takes_nothing_from_this_one()
    {
        List<IntervalRecord> records = Past.Days(Archive.Node, Start, 3, seed: 2);
        using Archive other = new() { Retention = new(Day, 2 * Day) };
        other.Add(records);
        other.Upkeep(Start.AddDays(3));
        using Archive hub = new() { Retention = new(30 * Day, null) };
        hub.Add(records);
        hub.Upkeep(Start.AddDays(3));

        hub.Restore(other);
        hub.Upkeep(Start.AddDays(3));

        AssertHolds(hub, records);
        Assert.Equal(records.Count, hub.History.Records().Count());
    }

    [Fact]
    public void Two_hubs_that_each_got_half_of_an_expired_day_add_up_to_all_of_it_once()
    {
        List<IntervalRecord> records = Past.Days(Archive.Node, Start, 1, seed: 3);
        using Archive hub = new() { Retention = new(Day, null) };
        using Archive other = new() { Retention = hub.Retention };
        hub.Add(records.Where(record => record.Id.Sequence % 2 == 0));
        other.Add(records.Where(record => record.Id.Sequence % 2 == 1));
        hub.Upkeep(Start.AddDays(3));
        other.Upkeep(Start.AddDays(3));

        hub.Restore(other);
        hub.Restore(other);
        hub.Upkeep(Start.AddDays(3));

        AssertHolds(hub, records);
    }

    [Fact]
    public void A_forgotten_node_is_refused_until_it_is_enrolled_again()
    {
        using Archive hub = new();
        hub.Add([Past.Record(Archive.Node, 1, Start, 5)]);
        using Archive backup = hub.Backup();
        hub.Ledger.Append(new() { Forgotten = Archive.Node });
        hub.Store.Forget(Archive.Node);

        Assert.Contains("n was forgotten", Assert.Throws<InputException>(() => hub.Restore(backup)).Message);
        Assert.Empty(hub.Store.Nodes());

        hub.Ledger.Append(new() { Enrolled = Archive.Node });
        hub.Restore(backup);
        Assert.Empty(hub.Ledger.Refresh().Forgotten);
        Assert.Equal(1, hub.CountStored());
    }

    [Fact]
    public void A_backup_forgets_no_node_of_this_hub_and_replaces_no_login_or_plan()
    {
        using Archive other = new();
        other.Ledger.Append(new() { Forgotten = Archive.Node });
        other.Ledger.Append(new() { Forgotten = "retired" });
        other.Ledger.Append(new() { Account = new("ann", Role.Operator, "old") });
        other.Ledger.Append(new() { Account = new("bob", Role.Viewer, "bob's") });
        other.Ledger.Want("plan", "# old", ["east", "west"], "ann");
        using Archive hub = new();
        hub.Add([Past.Record(Archive.Node, 1, Start, 5)]);
        hub.Ledger.Append(new() { Account = new("ann", Role.Viewer, "new") });
        hub.Ledger.Want("plan", "# new", ["east"], "ann");

        hub.Restore(other);
        int lines = hub.Store.LedgerAfter(0).Count;
        hub.Restore(other);

        FleetState state = hub.Ledger.Refresh();
        Assert.Equal(["retired"], state.Forgotten);
        Assert.Equal(("new", "bob's"), (state.Accounts["ann"].Hash, state.Accounts["bob"].Hash));
        Assert.Equal(("# new", "# old"), (state.Wanted["east"].Toml, state.Wanted["west"].Toml));
        Assert.Equal(lines, hub.Store.LedgerAfter(0).Count);
    }

    [Fact]
    public void An_alert_that_was_cleared_after_the_backup_stays_cleared()
    {
        using Archive hub = new();
        EventPayload alert = new(Archive.Node, "2026-03-16T00:00:00Z", "silent", "raised", null);
        hub.Ledger.Append(new() { Alert = alert, ToWebhook = true });
        hub.Ledger.Append(new() { Delivered = hub.Store.LedgerAfter(0)[^1].Position });
        using Archive backup = hub.Backup();
        hub.Ledger.Append(new() { Alert = alert with { StateWord = "cleared" } });

        hub.Restore(backup);

        Assert.Empty(hub.Ledger.Refresh().RaisedAt(Archive.Node));
    }

    private static void AssertHolds(Archive hub, List<IntervalRecord> records)
    {
        Occupancy total = hub.Total(Start, Start.AddDays(3)).Occupancy;
        Assert.Equal(900.0 * records.Count, total.CoveredS, 0.01);
        Assert.Equal(Past.FirstChannelPct(records), total.Percent, 1e-6);
    }
}
