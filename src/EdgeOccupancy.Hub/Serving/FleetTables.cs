using EdgeOccupancy.Formats.Tables;
using EdgeOccupancy.Hub.Collecting;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Hub.Updating;
using EdgeOccupancy.Messaging.Updates;
using EdgeOccupancy.Web.Serving;
using static EdgeOccupancy.Web.Serving.PrometheusWriter;

namespace EdgeOccupancy.Hub.Serving;

/// <summary>How the fleet stands. Columns are only ever added, at the end; docs/api.md explains each.</summary>
internal sealed class FleetTables(
    HubConfig config,
    IFleetStore store,
    Ledger ledger,
    Roster roster,
    Collector collector
)
{
    private readonly CorrectedHoldings _corrected = new(store);

    public void Nodes(TableOutput output)
    {
        var nodes = Snapshot();
        FleetState state = ledger.State;
        using IRowWriter rows = output([
            "node",
            "name",
            "state",
            "last_record_utc",
            "covered_pct",
            "clock",
            "clock_error_s",
            "backlog",
            "supply_v",
            "cpu_c",
            "enclosure_c",
            "version",
            "plan_version",
            "wanted_plan_version",
            "plan_state",
            "plan_reason",
            "latitude_deg",
            "longitude_deg",
            "interval_s",
            "entries",
            "alerts",
            "groups",
            "status_utc",
            "next_campaign_utc",
            "system_version",
            "update_id",
            "update_state",
            "update_reason",
            "update_fetched_bytes",
        ]);
        foreach (var (node, holding, presence, nodeState) in nodes)
        {
            StatusPayload? status = presence?.Status;
            PlanStatePayload? answer = state.AnswerOf(node);
            rows.Text(node);
            rows.Text(holding.Site?.Name);
            rows.Text(nodeState.Word());
            rows.Text(holding.LastUtc is { } last ? UtcTime.Iso(last) : null);
            rows.Number(holding.CoveredPct(DateTime.UtcNow), 1);
            rows.Text(status?.Clock);
            rows.Number(presence?.ClockErrorS ?? double.NaN);
            rows.Number(status?.Backlog ?? double.NaN);
            rows.Number(status?.SupplyV ?? double.NaN, 2);
            rows.Number(status?.CpuC ?? double.NaN, 1);
            rows.Number(status?.EnclosureC ?? double.NaN, 1);
            rows.Text(status?.Version);
            rows.Text(status?.PlanVersion);
            rows.Text(answer?.Version);
            rows.Text(answer?.StateWord);
            rows.Text(answer?.Reason);
            rows.Number(status?.LatitudeDeg ?? holding.Site?.LatitudeDeg ?? double.NaN, 6);
            rows.Number(status?.LongitudeDeg ?? holding.Site?.LongitudeDeg ?? double.NaN, 6);
            rows.Number(status?.IntervalS ?? (holding.IntervalS > 0 ? holding.IntervalS : double.NaN));
            rows.Number(holding.Ranges.Sum(range => range.Count()));
            rows.Words([.. state.RaisedAt(node).Select(alert => alert.Kind).Distinct()]);
            rows.Words([.. config.Groups.Of(node).Except([Groups.All])]);
            rows.Text(status?.TimeUtc);
            rows.Text(status?.NextCampaignUtc);
            WriteUpdate(rows, state.Rollouts, node, status);
            rows.EndRow();
        }
    }

    /// <summary>The latest changes, newest first, and then older alerts that are still raised.</summary>
    public void Alerts(TableOutput output)
    {
        FleetState state = ledger.Refresh();
        HashSet<EventPayload> standing = new(
            state.Raised.Values.SelectMany(raised => raised),
            ReferenceEqualityComparer.Instance
        );
        EventPayload[] unwritten = ledger.Unwritten is { } waiting ? [waiting] : [];
        standing.UnionWith(unwritten);
        using IRowWriter rows = output(["time_utc", "node", "kind", "band", "state", "standing", "message"]);
        foreach (EventPayload alert in state.RecentAlerts.Reverse().Concat(standing.Except(state.RecentAlerts)))
        {
            rows.Text(alert.TimeUtc);
            rows.Text(alert.Node);
            rows.Text(alert.Kind);
            rows.Text(alert.Band);
            rows.Text(alert.StateWord);
            rows.Number(standing.Contains(alert) ? 1 : 0);
            rows.Text(alert.Message);
            rows.EndRow();
        }
    }

    public static void Plans(FleetState state, IEnumerable<PlanChange> plans, TableOutput output)
    {
        using IRowWriter rows = output(["version", "time_utc", "by", "nodes", "toml", "answers"]);
        foreach (PlanChange plan in plans)
        {
            rows.Text(plan.Version);
            rows.Text(plan.TimeUtc);
            rows.Text(plan.By);
            rows.Words(plan.Nodes);
            rows.Text(plan.Toml);
            var countsByState = plan.Nodes.CountBy(node => state.AnswerOf(node, plan).StateWord);
            rows.Text(string.Join(", ", countsByState.Select(same => $"{same.Value} {same.Key}")));
            rows.EndRow();
        }
    }

    public void Metrics(Stream output)
    {
        Member[] nodes = [];
        try
        {
            nodes = Snapshot();
        }
        catch (System.Data.Common.DbException)
        {
            // The gauge "collecting" tells of it.
        }
        using PrometheusWriter metrics = new(output, "edgeocc_hub");
        void PerNode(string name, string help, Func<Member, double?> value) =>
            metrics.Gauges(
                $"node_{name}",
                help,
                nodes.Select(each => ($"node={Quoted(each.Node)}", value(each) ?? double.NaN))
            );
        metrics.Gauge("collecting", "Whether the broker and the store both work.", collector.Problem is null ? 1 : 0);
        metrics.Gauge(
            "leading",
            "Whether this hub asks for gaps, sends plans and raises alerts.",
            collector.Leads ? 1 : 0
        );
        metrics.Counter(
            "entries_stored_total",
            "Records and clock corrections that were new.",
            collector.Intake.Stored
        );
        metrics.Counter("repeats_total", "Entries that were stored already.", collector.Intake.Repeats);
        metrics.Counter(
            "identity_conflicts_total",
            "Entries that differed from a stored one of the same identity. Both are kept.",
            collector.Intake.Conflicts
        );
        if (nodes.Length > 0)
        {
            var states = store.RollUps.States();
            metrics.Gauge(
                "rollups_behind_nodes",
                "Nodes with records that their roll-ups lack so far.",
                nodes.Count(each => !states.GetValueOrDefault(each.Node, RollUpState.Empty).Covers(each.Holding))
            );
        }
        metrics.Counter("rejected_total", "Malformed or oversized messages.", collector.Rejected);
        PerNode("online", "Absent while the hub has no broker.", each => OnlineGauge(each.State));
        PerNode("last_record_timestamp_seconds", "When the latest record's interval began.", each =>
            each.Holding.LastUtc is { } last ? UtcTime.UnixS(last) : null
        );
        PerNode("covered_ratio", "Of the last 24 hours.", each => each.Holding.CoveredPct(DateTime.UtcNow) / 100);
        PerNode("backlog_records", "As the node last told.", each => each.Presence?.Status.Backlog);
        PerNode("clock_error_seconds", "Positive when the node is ahead.", each => each.Presence?.ClockErrorS);
        PerNode("supply_volts", "As the node last told.", each => each.Presence?.Status.SupplyV);
        PerNode("cpu_celsius", "As the node last told.", each => each.Presence?.Status.CpuC);
        PerNode("alerts", "Alerts and faults that are raised now.", each => ledger.State.RaisedAt(each.Node).Count);
    }

    private static void WriteUpdate(IRowWriter rows, Rollouts all, string node, StatusPayload? status)
    {
        UpdateStatePayload? update = all.WantedOf(node) is { } rollout ? all.StateOf(rollout, node) : null;
        // The ledger has the count only as it was at the last change of state.
        long? fetchedSoFar = status?.Update?.Id == update?.Id ? status?.Update?.FetchedBytes : null;
        rows.Text(status?.SystemVersion);
        rows.Text(update?.Id);
        rows.Text(update?.StateWord);
        rows.Text(update?.Reason);
        rows.Number(fetchedSoFar ?? update?.FetchedBytes ?? double.NaN);
    }

    private static double? OnlineGauge(NodeState state) =>
        state switch
        {
            NodeState.Unknown => null,
            NodeState.Online => 1,
            _ => 0,
        };

    private Member[] Snapshot()
    {
        FleetState state = ledger.Refresh();
        var holdings = store.Holdings();
        NodeState StateOf(string node, Presence? presence)
        {
            if (roster.ConnectedAt is null)
            {
                return NodeState.Unknown;
            }
            if (state.IsRaised(node, LeaderDuties.Silent, band: null))
            {
                return NodeState.Silent;
            }
            if (presence?.Status.Online == true)
            {
                return NodeState.Online;
            }
            bool wasEverHeard =
                presence is not null || holdings.ContainsKey(node) || state.Nodes.GetValueOrDefault(node);
            return wasEverHeard ? NodeState.Offline : NodeState.Enrolled;
        }
        Member MemberOf(string node)
        {
            Presence? presence = roster.Nodes.GetValueOrDefault(node);
            Holding holding = holdings.GetValueOrDefault(node) ?? Holding.Empty;
            return new(node, _corrected.Of(node, holding, DateTime.UtcNow), presence, StateOf(node, presence));
        }
        IEnumerable<string> nodes = state
            .Nodes.Keys.Union(holdings.Keys)
            .Union(roster.Nodes.Keys)
            .Except(state.Forgotten);
        return [.. nodes.Order(StringComparer.Ordinal).Select(MemberOf)];
    }

    private sealed record Member(string Node, Holding Holding, Presence? Presence, NodeState State);
}
