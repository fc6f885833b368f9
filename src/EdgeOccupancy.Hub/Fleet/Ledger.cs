using System.Collections.Immutable;
using System.Text.Json;
using EdgeOccupancy.Formats.Settings;
using EdgeOccupancy.Hub.Storing;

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
}

/// <summary>How things stand after the lines so far.</summary>
internal sealed record FleetState
{
    private const int MostRemembered = 500;

    /// <summary>Whether each has ever been heard.</summary>
    public ImmutableDictionary<string, bool> Nodes { get; private init; } = [];

    public ImmutableList<PlanChange> RecentPlans { get; private init; } = [];

    /// <summary>By node.</summary>
    public ImmutableDictionary<string, PlanChange> Wanted { get; private init; } = [];

    /// <summary>The last answer to each plan: a node may still tell of an earlier one.</summary>
    public ImmutableDictionary<(string Node, string Version), PlanStatePayload> Answers { get; private init; } = [];

    /// <summary>By node: the last plan that it accepted, though it may have had to revert it since.</summary>
    public ImmutableDictionary<string, PlanChange> LastAccepted { get; private init; } = [];

    /// <summary>By node: the last plan that it measured with.</summary>
    public ImmutableDictionary<string, PlanChange> LastApplied { get; private init; } = [];

    /// <summary>By node.</summary>
    public ImmutableDictionary<string, ImmutableList<EventPayload>> Raised { get; private init; } = [];

    public ImmutableList<EventPayload> RecentAlerts { get; private init; } = [];

    public ImmutableList<(long Position, EventPayload Alert)> Undelivered { get; private init; } = [];

    public ImmutableDictionary<string, Account> Accounts { get; private init; } = [];

    public ImmutableList<EventPayload> RaisedAt(string node) => Raised.GetValueOrDefault(node, []);

    public bool IsRaised(string node, string kind, string? band) =>
        RaisedAt(node).Exists(alert => (alert.Kind, alert.Band) == (kind, band));

    /// <summary>The node's answer to the plan that is wanted of it; null when none is.</summary>
    public PlanStatePayload? AnswerOf(string node) =>
        Wanted.GetValueOrDefault(node) is { } plan ? AnswerOf(node, plan) : null;

    /// <summary>A plan that a later one overtook before it had an outcome is "replaced".</summary>
    public PlanStatePayload AnswerOf(string node, PlanChange plan)
    {
        PlanStatePayload answer = Answers.GetValueOrDefault((node, plan.Version)) ?? new(plan.Version, "sent");
        bool isOpen = answer.State is "sent" or "pending";
        bool isOvertaken = isOpen && Wanted[node].Version != plan.Version && AnswerOf(node)!.State != "refused";
        return isOvertaken ? answer with { State = "replaced" } : answer;
    }

    /// <summary>
    /// The plan that the broker should hold for a node: the wanted one, or once that has failed, the last good one.
    /// A node with a new card has no other memory of it.
    /// </summary>
    public PlanChange OfferFor(string node)
    {
        PlanChange?[] candidates =
        [
            Wanted[node],
            LastAccepted.GetValueOrDefault(node),
            LastApplied.GetValueOrDefault(node),
        ];
        return candidates.FirstOrDefault(plan => plan is not null && !HasFailed(node, plan)) ?? Wanted[node];
    }

    public FleetState After(long position, LedgerLine line) =>
        line switch
        {
            { Enrolled: { } node } => this with { Nodes = Nodes.SetItem(node, Nodes.GetValueOrDefault(node)) },
            { Heard: { } node } => this with { Nodes = Nodes.SetItem(node, true) },
            { Plan: { } plan } => AfterPlan(plan),
            { Answered: var (node, answer) } => AfterAnswer(node, answer),
            { Alert: { } alert } => AfterAlert(position, alert, toWebhook: line.ToWebhook == true),
            { Delivered: { } through } => AfterDelivery(through),
            { Account: { } account } => AfterAccount(account),
            _ => this,
        };

    private FleetState AfterPlan(PlanChange plan) =>
        this with
        {
            RecentPlans = Recent(RecentPlans, plan),
            Wanted = Wanted.SetItems(plan.Nodes.Select(node => KeyValuePair.Create(node, plan))),
        };

    private FleetState AfterAlert(long position, EventPayload alert, bool toWebhook)
    {
        var others = RaisedAt(alert.Node).RemoveAll(other => (other.Kind, other.Band) == (alert.Kind, alert.Band));
        var raised = alert.State == "raised" ? others.Add(alert) : others;
        return this with
        {
            Raised = Raised.SetItem(alert.Node, raised),
            RecentAlerts = Recent(RecentAlerts, alert),
            Undelivered = toWebhook ? Undelivered.Add((position, alert)) : Undelivered,
        };
    }

    private FleetState AfterDelivery(long throughPosition)
    {
        int delivered = Undelivered.TakeWhile(each => each.Position <= throughPosition).Count();
        return this with { Undelivered = Undelivered.RemoveRange(0, delivered) };
    }

    private FleetState AfterAccount(Account account)
    {
        var accounts = account.Hash is null ? Accounts.Remove(account.Name) : Accounts.SetItem(account.Name, account);
        return this with { Accounts = accounts };
    }

    private bool HasFailed(string node, PlanChange plan) =>
        Answers.GetValueOrDefault((node, plan.Version))?.State is "refused" or "reverted";

    private FleetState AfterAnswer(string node, PlanStatePayload answer)
    {
        FleetState state = this with { Answers = Answers.SetItem((node, answer.Version), answer) };
        PlanChange?[] likely = [Wanted.GetValueOrDefault(node), LastAccepted.GetValueOrDefault(node)];
        PlanChange? plan = likely.Concat(RecentPlans).FirstOrDefault(each => each?.Version == answer.Version);
        if (plan is null || answer.State is not ("pending" or "trying" or "applied"))
        {
            return state;
        }
        return state with
        {
            LastAccepted = LastAccepted.SetItem(node, plan),
            LastApplied = answer.State == "applied" ? LastApplied.SetItem(node, plan) : LastApplied,
        };
    }

    private static ImmutableList<T> Recent<T>(ImmutableList<T> list, T added) =>
        (list.Count < MostRemembered ? list : list.RemoveAt(0)).Add(added);
}

/// <summary>
/// All that a hub knows beside records: an append-only log, through which hubs and commands also learn what the others
/// did.
/// </summary>
internal sealed class Ledger(IFleetStore store)
{
    private readonly Lock _gate = new();
    private long _position;

    /// <summary>As of the last <see cref="Refresh"/>.</summary>
    public FleetState State { get; private set; } = new();

    public FleetState Refresh()
    {
        lock (_gate)
        {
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

    public void Append(LedgerLine line)
    {
        store.AppendToLedger(JsonSerializer.Serialize(line, HubJson.Default.LedgerLine));
        Refresh();
    }

    public string[] KnownNodes() => KnownNodes(store.Holdings());

    public string[] KnownNodes(IReadOnlyDictionary<string, Holding> holdings) =>
        [.. Refresh().Nodes.Keys.Union(holdings.Keys).Order(StringComparer.Ordinal)];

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
}
