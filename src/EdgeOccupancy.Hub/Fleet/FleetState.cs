using System.Collections.Immutable;
using EdgeOccupancy.Hub.Updating;

namespace EdgeOccupancy.Hub.Fleet;

/// <summary>How things stand after the lines so far.</summary>
internal sealed record FleetState
{
    private const int MostRemembered = 500;

    /// <summary>Whether each has ever been heard.</summary>
    public ImmutableDictionary<string, bool> Nodes { get; init; } = [];

    public ImmutableList<PlanChange> RecentPlans { get; init; } = [];

    /// <summary>By node.</summary>
    public ImmutableDictionary<string, PlanChange> Wanted { get; init; } = [];

    /// <summary>The last answer to each plan: a node may still tell of an earlier one.</summary>
    public ImmutableDictionary<(string Node, string Version), PlanStatePayload> Answers { get; init; } = [];

    /// <summary>By node: the last plan that it accepted, though it may have had to revert it since.</summary>
    public ImmutableDictionary<string, PlanChange> LastAccepted { get; init; } = [];

    /// <summary>By node: the last plan that it measured with.</summary>
    public ImmutableDictionary<string, PlanChange> LastApplied { get; init; } = [];

    /// <summary>By node.</summary>
    public ImmutableDictionary<string, ImmutableList<EventPayload>> Raised { get; init; } = [];

    public ImmutableList<EventPayload> RecentAlerts { get; init; } = [];

    public ImmutableList<(long Position, EventPayload Alert)> Undelivered { get; init; } = [];

    public ImmutableDictionary<string, Account> Accounts { get; init; } = [];

    /// <summary>Nodes whose messages are passed over, until they are enrolled again.</summary>
    public ImmutableHashSet<string> Forgotten { get; init; } = [];

    /// <summary>The last request to make the roll-ups anew.</summary>
    public string? Rebuild { get; init; }

    public Rollouts Rollouts { get; init; } = new();

    public string NotForgotten(string node) =>
        Forgotten.Contains(node)
            ? throw new InputException(
                $"The hub holds no records of \"{node}\", which was forgotten. Enroll it to collect from it again."
            )
            : node;

    public ImmutableList<EventPayload> RaisedAt(string node) => Raised.GetValueOrDefault(node, []);

    public bool IsRaised(string node, string kind, string? band) =>
        RaisedAt(node).Exists(alert => (alert.Kind, alert.Band) == (kind, band));

    /// <summary>The node's answer to the plan that is wanted of it; null when none is.</summary>
    public PlanStatePayload? AnswerOf(string node) =>
        Wanted.GetValueOrDefault(node) is { } plan ? AnswerOf(node, plan) : null;

    /// <summary>A plan that a later one overtook before it had an outcome is "replaced".</summary>
    public PlanStatePayload AnswerOf(string node, PlanChange plan)
    {
        PlanStatePayload answer = Answers.GetValueOrDefault((node, plan.Version)) ?? new(plan.Version, PlanState.Sent);
        bool isOpen = answer.State.AwaitsTrial();
        bool isOvertaken = isOpen && Wanted[node].Version != plan.Version && AnswerOf(node)!.State != PlanState.Refused;
        return isOvertaken ? answer with { StateWord = PlanState.Replaced.Word() } : answer;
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
            { Enrolled: { } node } => this with
            {
                Nodes = Nodes.SetItem(node, Nodes.GetValueOrDefault(node)),
                Forgotten = Forgotten.Remove(node),
            },
            { Forgotten: { } node } => AfterForgetting(node),
            { Rebuild: { } request } => this with { Rebuild = request },
            // A leader may not yet have known.
            _ when Forgotten.Contains(line.Heard ?? line.Alert?.Node ?? line.Answered?.Node ?? "") => this,
            { Heard: { } node } => this with { Nodes = Nodes.SetItem(node, true) },
            { Plan: { } plan } => AfterPlan(plan),
            { Answered: var (node, answer) } => AfterAnswer(node, answer),
            { Alert: { } alert } => AfterAlert(position, alert, toWebhook: line.ToWebhook == true),
            { Delivered: { } through } => AfterDelivery(through),
            { Account: { } account } => AfterAccount(account),
            { Rollout: { } rollout } => this with { Rollouts = Rollouts.After(rollout) },
            { UpdateAnswered: { } answer } => this with { Rollouts = Rollouts.After(answer) },
            { RolloutStop: { } stop } => this with { Rollouts = Rollouts.After(stop) },
            _ => this,
        };

    private FleetState AfterForgetting(string node) =>
        this with
        {
            Forgotten = Forgotten.Add(node),
            Nodes = Nodes.Remove(node),
            RecentPlans = RecentPlans.ConvertAll(plan => plan with { Nodes = [.. plan.Nodes.Except([node])] }),
            Wanted = Wanted.Remove(node),
            Rollouts = Rollouts.Without(node),
            Answers = Answers.RemoveRange(Answers.Keys.Where(key => key.Node == node)),
            LastAccepted = LastAccepted.Remove(node),
            LastApplied = LastApplied.Remove(node),
            Raised = Raised.Remove(node),
            RecentAlerts = RecentAlerts.RemoveAll(alert => alert.Node == node),
            Undelivered = Undelivered.RemoveAll(each => each.Alert.Node == node),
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
        var raised = alert.State == AlertState.Raised ? others.Add(alert) : others;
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
        Answers.GetValueOrDefault((node, plan.Version)) is { } answer && answer.State.HasFailed();

    private FleetState AfterAnswer(string node, PlanStatePayload answer)
    {
        FleetState state = this with { Answers = Answers.SetItem((node, answer.Version), answer) };
        PlanChange?[] likely = [Wanted.GetValueOrDefault(node), LastAccepted.GetValueOrDefault(node)];
        PlanChange? plan = likely.Concat(RecentPlans).FirstOrDefault(each => each?.Version == answer.Version);
        if (plan is null || !answer.State.IsAccepted())
        {
            return state;
        }
        return state with
        {
            LastAccepted = LastAccepted.SetItem(node, plan),
            LastApplied = answer.State == PlanState.Applied ? LastApplied.SetItem(node, plan) : LastApplied,
        };
    }

    private static ImmutableList<T> Recent<T>(ImmutableList<T> list, T added) =>
        (list.Count < MostRemembered ? list : list.RemoveAt(0)).Add(added);
}
