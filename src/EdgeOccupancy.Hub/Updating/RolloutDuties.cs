using EdgeOccupancy.Hub.Collecting;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Messaging.Updates;

namespace EdgeOccupancy.Hub.Updating;

/// <summary>The leading hub's part in updates: it logs the nodes' answers, makes offers, and stops a roll-out that fails.</summary>
/// <param name="raise">Raises or clears an alert of the hub's own.</param>
internal sealed class RolloutDuties(
    Ledger ledger,
    Roster roster,
    BundleSender sender,
    Action<string, string?> raise,
    ILogger log
)
{
    private const string NoSlots =
        "This node has no system slots. Upgrade its package, or move it to a card with the new layout.";

    /// <summary>An offer cannot be retained, so it is repeated until the node's status shows it.</summary>
    private static readonly TimeSpan OfferEvery = TimeSpan.FromSeconds(20);

    private readonly Dictionary<string, (string Id, TimeSpan At)> _offered = [];

    private Rollouts All => ledger.State.Rollouts;

    public void Take(StatusPayload status)
    {
        if (status.Update is not { } answer || All.Recent.Find(each => each.Id == answer.Id) is not { } rollout)
        {
            return;
        }
        UpdateStatePayload? known = All.Answers[rollout.Id].GetValueOrDefault(status.Node);
        bool isNews = known is not null && (known.StateWord, known.Reason) != (answer.StateWord, answer.Reason);
        if (isNews && !known!.State.IsFinal())
        {
            // The node's service forgets the count when the board restarts.
            Log(status.Node, answer with { FetchedBytes = answer.FetchedBytes ?? known.FetchedBytes });
        }
    }

    public void Act(TimeSpan now)
    {
        foreach (Rollout rollout in All.Recent.Where(All.IsOpen))
        {
            RolloutRules rules = new(rollout, All, node =>
                ledger.State.IsRaised(node, LeaderDuties.Silent, band: null)
            );
            if (rules.ReasonToStop() is { } reason)
            {
                ledger.Append(new() { RolloutStop = new(rollout.Id, reason) });
                continue;
            }
            Admit(rollout, rules);
            Offer(rollout, now);
        }
        // The alert stands until the operator has begun another roll-out.
        string? stopped = All.Recent.LastOrDefault()?.Stopped;
        bool hasFailed = stopped is not null && !stopped.StartsWith(Updates.StoppedBy, StringComparison.Ordinal);
        raise("update_stopped", hasFailed ? $"The update has stopped: {stopped}" : null);
    }

    /// <summary>Null while the node is offline.</summary>
    private StatusPayload? StatusOf(string node) =>
        roster.Nodes.GetValueOrDefault(node)?.Status is { Online: true } status ? status : null;

    private void Admit(Rollout rollout, RolloutRules rules)
    {
        int room = rules.Room(node => StatusOf(node) is not null);
        foreach (StatusPayload status in rules.Waiting.Select(StatusOf).OfType<StatusPayload>())
        {
            bool isSettled = status.Update is null || !status.Update.State.IsOnTrial();
            if (status.SystemVersion is null)
            {
                Log(status.Node, new(rollout.Id, UpdateState.Refused, NoSlots));
            }
            else if (isSettled && status.SystemVersion == rollout.Version)
            {
                Log(status.Node, new(rollout.Id, UpdateState.Applied, "It runs this version already."));
            }
            else if (isSettled && room > 0)
            {
                Log(status.Node, new(rollout.Id, UpdateState.Sent));
                room--;
            }
        }
    }

    private void Offer(Rollout rollout, TimeSpan now)
    {
        foreach (string node in rollout.Nodes)
        {
            bool needsBundle = All.StateOf(rollout, node).State.IsFetching();
            if (!needsBundle || StatusOf(node) is not { } status || status.Update?.Id == rollout.Id)
            {
                continue;
            }
            var (id, at) = _offered.GetValueOrDefault(node);
            if (id != rollout.Id || now - at > OfferEvery)
            {
                _offered[node] = (rollout.Id, now);
                sender.Offer(node);
            }
        }
    }

    private void Log(string node, UpdateStatePayload answer)
    {
        ledger.Append(new() { UpdateAnswered = new(node, answer) });
        log.UpdateAnswered(node, answer.Id, answer.StateWord, answer.Reason ?? "");
    }
}
