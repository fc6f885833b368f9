using System.Text.Json;
using EdgeOccupancy.Formats.Settings;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Hub.Updating;

namespace EdgeOccupancy.Hub.Fleet;

internal sealed record PlanChange(string Version, string TimeUtc, string By, string[] Nodes, string Toml);

internal sealed record PlanAnswer(string Node, PlanStatePayload Answer);

/// <summary>One thing that happened. One of its members is set.</summary>
internal sealed record LedgerLine
{
    public string TimeUtc { get; set; } = UtcTime.Iso(DateTime.UtcNow);

    public string? Enrolled { get; init; }

    /// <summary>A node that was heard for the first time.</summary>
    public string? Heard { get; init; }

    public PlanChange? Plan { get; init; }

    public PlanAnswer? Answered { get; init; }

    public EventPayload? Alert { get; init; }

    /// <summary>With an alert: a webhook was set when it came.</summary>
    public bool? ToWebhook { get; init; }

    /// <summary>The position of the last alert that the webhook has had.</summary>
    public long? Delivered { get; init; }

    public Account? Account { get; init; }

    public string? Forgotten { get; init; }

    /// <summary>With that: who asked for it.</summary>
    public string? By { get; init; }

    /// <summary>A request to make the roll-ups anew. Each has its own text.</summary>
    public string? Rebuild { get; init; }

    public Rollout? Rollout { get; init; }

    public UpdateAnswer? UpdateAnswered { get; init; }

    public RolloutStop? RolloutStop { get; init; }
}

/// <summary>
/// All that a hub knows beside records: an append-only log, through which hubs and commands also learn what the others
/// did.
/// </summary>
internal sealed class Ledger(IFleetStore store)
{
    private const int SnapshotEveryLines = 1000;

    private readonly Lock _gate = new();
    private long _position;
    private long _linesSinceSnapshot;
    private bool _hasBegun;

    /// <summary>As of the last <see cref="Refresh"/>.</summary>
    public FleetState State { get; private set; } = new();

    public FleetState Refresh()
    {
        lock (_gate)
        {
            if (!_hasBegun && LedgerSnapshot.Parse(store.ReadLedgerSnapshot()) is { } snapshot)
            {
                State = snapshot.ToState();
                _position = snapshot.Position;
            }
            _hasBegun = true;
            foreach (var (position, line) in store.LedgerAfter(_position))
            {
                try
                {
                    LedgerLine parsed = JsonSerializer.Deserialize(line, HubJson.Default.LedgerLine) ?? new();
                    State = State.After(position, parsed);
                }
                catch (JsonException)
                {
                    // A power cut tore the line, so nobody was told that it had been written.
                }
                _position = position;
                _linesSinceSnapshot++;
            }
            return State;
        }
    }

    /// <summary>While the database is away, what was last known still serves the page.</summary>
    public FleetState RefreshIfPossible()
    {
        try
        {
            return Refresh();
        }
        catch (System.Data.Common.DbException)
        {
            return State;
        }
    }

    /// <summary>An alert that a full store had no room for. This hub shows it until it can be written.</summary>
    public EventPayload? Unwritten { get; set; }

    public void Append(LedgerLine line)
    {
        store.AppendToLedger(JsonSerializer.Serialize(line, HubJson.Default.LedgerLine));
        Refresh();
    }

    /// <summary>So that a start reads few lines, however long the ledger has grown.</summary>
    public void SnapshotIfDue()
    {
        lock (_gate)
        {
            if (_linesSinceSnapshot >= SnapshotEveryLines)
            {
                store.WriteLedgerSnapshot(LedgerSnapshot.Of(_position, State).ToJson());
                _linesSinceSnapshot = 0;
            }
        }
    }

    public string[] KnownNodes() => KnownAmong(store.Nodes());

    public string[] KnownNodes(IReadOnlyDictionary<string, Holding> holdings) => KnownAmong(holdings.Keys);

    /// <summary>The leading hub sends what is logged here.</summary>
    public PlanChange Want(string name, string toml, string[] nodes, string by)
    {
        _ = PlanFile.Parse(name, toml);
        if (nodes.Length == 0)
        {
            throw new InputException("The plan is for no node. Name a node, or a group that has some.");
        }
        DateTime nowUtc = DateTime.UtcNow;
        string version = $"{nowUtc:yyyyMMdd-HHmmss}-{Random.Shared.Next(1 << 16):x4}";
        PlanChange plan = new(version, UtcTime.Iso(nowUtc), by, nodes, toml);
        Append(new() { Plan = plan });
        return plan;
    }

    private string[] KnownAmong(IEnumerable<string> held)
    {
        FleetState state = Refresh();
        return [.. state.Nodes.Keys.Union(held).Except(state.Forgotten).Order(StringComparer.Ordinal)];
    }
}
