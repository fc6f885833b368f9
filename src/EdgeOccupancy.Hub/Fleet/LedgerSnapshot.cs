using System.Collections.Immutable;
using System.Text.Json;
using EdgeOccupancy.Hub.Updating;

namespace EdgeOccupancy.Hub.Fleet;

internal sealed record UndeliveredAlert(long Position, EventPayload Alert);

/// <summary>The state after the ledger's lines up to a position. It is only a short cut: the lines all stay.</summary>
/// <param name="Plans">Each once. The members after it name them by version.</param>
internal sealed record LedgerSnapshot(
    long Position,
    Dictionary<string, bool> Nodes,
    PlanChange[] Plans,
    string[] RecentPlans,
    Dictionary<string, string> Wanted,
    Dictionary<string, string> LastAccepted,
    Dictionary<string, string> LastApplied,
    PlanAnswer[] Answers,
    EventPayload[] Raised,
    EventPayload[] RecentAlerts,
    UndeliveredAlert[] Undelivered,
    Account[] Accounts,
    string[] Forgotten,
    string? Rebuild,
    Rollouts? Rollouts
)
{
    public static LedgerSnapshot Of(long position, FleetState state)
    {
        static Dictionary<string, string> Versions(ImmutableDictionary<string, PlanChange> byNode) =>
            byNode.ToDictionary(each => each.Key, each => each.Value.Version);
        PlanChange[] plans =
        [
            .. state
                .RecentPlans.Concat(state.Wanted.Values)
                .Concat(state.LastAccepted.Values)
                .Concat(state.LastApplied.Values)
                .DistinctBy(plan => plan.Version),
        ];
        return new(
            position,
            new(state.Nodes),
            plans,
            [.. state.RecentPlans.Select(plan => plan.Version)],
            Versions(state.Wanted),
            Versions(state.LastAccepted),
            Versions(state.LastApplied),
            [
                .. state.Answers.Join(
                    plans,
                    each => each.Key.Version,
                    plan => plan.Version,
                    (each, _) => new PlanAnswer(each.Key.Node, each.Value)
                ),
            ],
            [.. state.Raised.Values.SelectMany(alerts => alerts)],
            [.. state.RecentAlerts],
            [.. state.Undelivered.Select(each => new UndeliveredAlert(each.Position, each.Alert))],
            [.. state.Accounts.Values],
            [.. state.Forgotten],
            state.Rebuild,
            state.Rollouts
        );
    }

    /// <summary>Null when there is none that can be read.</summary>
    public static LedgerSnapshot? Parse(string? json)
    {
        try
        {
            return json is null ? null : JsonSerializer.Deserialize(json, HubJson.Default.LedgerSnapshot);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    public string ToJson() => JsonSerializer.Serialize(this, HubJson.Default.LedgerSnapshot);

    public FleetState ToState()
    {
        var plans = Plans.ToDictionary(plan => plan.Version);
        ImmutableDictionary<string, PlanChange> PlansOf(Dictionary<string, string> versions) =>
            versions.ToImmutableDictionary(each => each.Key, each => plans[each.Value]);
        // The table of alerts knows a standing one among the recent by its being the same object.
        EventPayload AsRecent(EventPayload raised) =>
            Array.FindLast(RecentAlerts, recent => recent == raised) ?? raised;
        return new()
        {
            Nodes = [.. Nodes],
            RecentPlans = [.. RecentPlans.Select(version => plans[version])],
            Wanted = PlansOf(Wanted),
            LastAccepted = PlansOf(LastAccepted),
            LastApplied = PlansOf(LastApplied),
            Answers = Answers.ToImmutableDictionary(each => (each.Node, each.Answer.Version), each => each.Answer),
            Raised = Raised
                .GroupBy(alert => alert.Node)
                .ToImmutableDictionary(same => same.Key, same => same.Select(AsRecent).ToImmutableList()),
            RecentAlerts = [.. RecentAlerts],
            Undelivered = [.. Undelivered.Select(each => (each.Position, each.Alert))],
            Accounts = Accounts.ToImmutableDictionary(account => account.Name),
            Forgotten = [.. Forgotten],
            Rebuild = Rebuild,
            Rollouts = Rollouts ?? new(),
        };
    }
}
