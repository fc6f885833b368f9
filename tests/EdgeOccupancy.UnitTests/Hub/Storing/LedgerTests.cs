using System.Text.Json;
using EdgeOccupancy.Hub;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Storing.Embedded;

namespace EdgeOccupancy.UnitTests;

public class LedgerTests
{
    [Fact]
    public void A_start_takes_the_snapshot_and_the_later_lines_and_reads_no_earlier_one()
    {
        using Scratch scratch = new();
        using EmbeddedStore store = new(scratch["hub"], collects: true, Assert.Fail);
        Ledger ledger = new(store);
        ledger.Append(new() { Enrolled = "first" });
        PlanChange plan = ledger.Want("plan.toml", "", ["first"], "operator");
        IEnumerable<LedgerLine> alerts = Enumerable
            .Range(0, 1001)
            .Select(k => new LedgerLine
            {
                Alert = new("first", "2026-03-02T00:00:00Z", "silent", k % 2 == 0 ? "raised" : "cleared", $"{k}"),
            });
        store.AppendToLedger([.. alerts.Select(line => JsonSerializer.Serialize(line, HubJson.Default.LedgerLine))]);
        ledger.Refresh();
        ledger.SnapshotIfDue();
        ledger.Append(new() { Enrolled = "later" });
        string path = scratch["hub/ledger/ledger.jsonl"];
        File.WriteAllText(path, File.ReadAllText(path).Replace("first", "other", StringComparison.Ordinal));

        FleetState state = new Ledger(store).Refresh();

        Assert.Equal(["first", "later"], state.Nodes.Keys.Order());
        Assert.Equal(plan.Version, state.Wanted["first"].Version);
        Assert.Equal("1000", state.RaisedAt("first").Single().Message);
    }
}
