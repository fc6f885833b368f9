using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.Collecting;

/// <summary>
/// What only the leading hub does: it logs alerts and answers, sends plans, and asks for gaps. It lasts for one
/// connection.
/// </summary>
internal sealed class LeaderDuties(
    HubConfig config,
    IFleetStore store,
    Ledger ledger,
    Roster roster,
    ILogger log,
    TimeProvider time
)
{
    public const string Silent = "silent";

    /// <summary>
    /// The first keeps a large group's plan from holding up the records; the second, one node from filling the ledger.
    /// </summary>
    private const int MostPlansAtOnce = 100;
    private const int MostRaisedPerNode = 200;

    private readonly GapRepair _gaps = new(store.HoldingOf);
    private readonly Dictionary<string, string> _published = [];

    public void Take(string node, object message)
    {
        switch (message)
        {
            case StatusPayload status:
                Take(status);
                break;
            case EventPayload { Kind: not Silent } happening:
                Change(happening);
                break;
            case CommandPayload reply:
                _gaps.Take(node, reply, time.Monotonic());
                break;
            case PlanStatePayload answer when answer != ledger.State.Answers.GetValueOrDefault((node, answer.Version)):
                ledger.Append(new() { Answered = new(node, answer) });
                log.PlanAnswered(node, answer.Version, answer.State, answer.Reason ?? "");
                break;
        }
    }

    public async Task ActAsync(BrokerConnection connection, CancellationToken stop)
    {
        FleetState state = ledger.State;
        TimeSpan now = time.Monotonic();
        JudgeSilence(state, now);
        await PublishPlansAsync(connection, state, stop);
        await AskForGapsAsync(connection, now, stop);
    }

    private void JudgeSilence(FleetState state, TimeSpan now)
    {
        foreach (string node in state.Nodes.Where(each => each.Value).Select(each => each.Key))
        {
            TimeSpan? heardAt = roster.Nodes.GetValueOrDefault(node)?.HeardAt;
            bool isHeard = now - heardAt <= config.SilentAfter;
            // Time in which the hub was not listening is nobody's silence.
            bool hasListenedEnough = now - roster.ConnectedAt > config.SilentAfter;
            bool isRaised = state.IsRaised(node, Silent, band: null);
            if (isRaised && isHeard)
            {
                ChangeSilence(node, "cleared", message: null);
            }
            else if (!isRaised && !isHeard && hasListenedEnough)
            {
                string length = Quantity.Duration(config.SilentAfter.TotalSeconds);
                ChangeSilence(node, "raised", $"Nothing was heard for {length}.");
            }
        }
    }

    private void ChangeSilence(string node, string state, string? message) =>
        Change(new(node, UtcTime.Iso(time.GetUtcNow().UtcDateTime), Silent, state, message));

    private async Task PublishPlansAsync(BrokerConnection connection, FleetState state, CancellationToken stop)
    {
        // All of them on each connection, since the broker may have lost what it retained.
        var unpublished = state
            .Wanted.Keys.Select(node => (Node: node, Plan: state.OfferFor(node)))
            .Where(each => _published.GetValueOrDefault(each.Node) != each.Plan.Version);
        foreach (var (node, plan) in unpublished.Take(MostPlansAtOnce))
        {
            await PublishPlanAsync(connection, node, plan, stop);
            _published[node] = plan.Version;
        }
    }

    private async Task AskForGapsAsync(BrokerConnection connection, TimeSpan now, CancellationToken stop)
    {
        foreach (var (node, command) in _gaps.Due(now))
        {
            string topic = Topics.Of(node).Command;
            // What is left out stays missing, and is asked for in a later round.
            byte[] payload = command.CutTo(connection.RoomOn(topic)).ToJson();
            await PublishAsync(connection, new(topic, payload), stop);
        }
    }

    private async Task PublishPlanAsync(
        BrokerConnection connection,
        string node,
        PlanChange plan,
        CancellationToken stop
    )
    {
        Message message = new(Topics.Of(node).Plan, new PlanPayload(plan.Version, plan.Toml).ToJson(), Retain: true);
        Refusal? refusal = await PublishAsync(connection, message, stop);
        if (refusal == Refusal.TooLarge)
        {
            string reason =
                $"The plan has {message.Payload.Length:N0} bytes, which is more than the broker takes. "
                + "Shorten it, or raise the broker's limit.";
            Take(node, new PlanStatePayload(plan.Version, "refused", reason));
        }
    }

    /// <returns>Null when the broker took it.</returns>
    private async Task<Refusal?> PublishAsync(BrokerConnection connection, Message message, CancellationToken stop)
    {
        try
        {
            await connection.PublishAsync(message, stop);
            return null;
        }
        catch (LinkException error) when (error.Refusal is not null)
        {
            log.PublishRefused(error.Message);
            return error.Refusal;
        }
    }

    private void Take(StatusPayload status)
    {
        string node = status.Node;
        _gaps.Take(status, time.Monotonic());
        if (!ledger.State.Nodes.GetValueOrDefault(node))
        {
            ledger.Append(new() { Heard = node });
        }
        // An event can be lost with a broker's queue. The status tells how things stand.
        if (status is { Online: true, Faults: { } faults, TimeUtc: { } timeUtc })
        {
            var faultAlerts = faults.Select(fault => new EventPayload(node, timeUtc, fault.Key, "raised", fault.Value));
            var bandAlerts = (status.Alerts ?? []).Select(alert => alert with { Node = node });
            EventPayload[] standing = [.. faultAlerts.Concat(bandAlerts).Where(alert => alert.Kind != Silent)];
            var raised = ledger.State.RaisedAt(node).Where(alert => alert.Kind != Silent);
            var ended = raised.ExceptBy(standing.Select(alert => (alert.Kind, alert.Band)), alert =>
                (alert.Kind, alert.Band)
            );
            foreach (EventPayload over in ended)
            {
                Change(over with { TimeUtc = timeUtc, State = "cleared", Message = null });
            }
            Array.ForEach(standing, Change);
        }
    }

    private void Change(EventPayload alert)
    {
        FleetState state = ledger.State;
        bool isRaised = state.IsRaised(alert.Node, alert.Kind, alert.Band);
        bool hasRoom = state.RaisedAt(alert.Node).Count < MostRaisedPerNode;
        bool isChange = alert.State == "raised" ? !isRaised && hasRoom : isRaised;
        if (isChange)
        {
            ledger.Append(new() { Alert = alert, ToWebhook = config.Webhook is null ? null : true });
            log.AlertChanged(alert.Node, alert.Kind, alert.State, alert.Message ?? "");
        }
    }
}
