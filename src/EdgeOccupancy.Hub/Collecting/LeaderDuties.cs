using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Hub.Updating;

namespace EdgeOccupancy.Hub.Collecting;

/// <summary>
/// What only the leading hub does: it logs alerts and answers, sends plans, and asks for gaps. It lasts for one
/// connection.
/// </summary>
internal sealed class LeaderDuties(
    BrokerConnection connection,
    HubConfig config,
    IFleetStore store,
    Ledger ledger,
    Roster roster,
    ILogger log,
    TimeProvider time
)
{
    public const string Silent = "silent";

    /// <summary>Keeps one node from filling the ledger.</summary>
    private const int MostRaisedPerNode = 200;

    private readonly GapRepair _gaps = new(store.HoldingOf);
    private readonly Dispatcher _dispatcher = new(connection, log);
    private readonly BundleSender _bundles = new(connection, store.Bundles, ledger, log);

    private RolloutDuties Rollouts => field ??= new(ledger, roster, _bundles, ChangeOwn, log);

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
            case CommandPayload { Kind: CommandPayload.FetchKind, Fetch: { } range }:
                _bundles.Send(node, range);
                break;
            case CommandPayload reply:
                _gaps.Take(node, reply, time.Monotonic());
                break;
            case PlanStatePayload answer when answer != ledger.State.Answers.GetValueOrDefault((node, answer.Version)):
                ledger.Append(new() { Answered = new(node, answer) });
                log.PlanAnswered(node, answer.Version, answer.StateWord, answer.Reason ?? "");
                break;
        }
    }

    public void Act(CancellationToken stop)
    {
        FleetState state = ledger.State;
        TimeSpan now = time.Monotonic();
        foreach (string node in state.Forgotten)
        {
            _gaps.Forget(node);
        }
        JudgeSilence(state, now);
        Rollouts.Act(now);
        foreach (var (node, answer) in _dispatcher.Act(state, _gaps, now, stop))
        {
            Take(node, answer);
        }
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
                ChangeSilence(node, AlertState.Cleared, message: null);
            }
            else if (!isRaised && !isHeard && hasListenedEnough)
            {
                string length = Quantity.Duration(config.SilentAfter.TotalSeconds);
                ChangeSilence(node, AlertState.Raised, $"Nothing was heard for {length}.");
            }
        }
    }

    private void ChangeSilence(string node, AlertState state, string? message) =>
        Change(new(node, UtcTime.Iso(time.GetUtcNow().UtcDateTime), Silent, state, message));

    /// <param name="message">Null clears the alert.</param>
    private void ChangeOwn(string kind, string? message)
    {
        string nowUtc = UtcTime.Iso(time.GetUtcNow().UtcDateTime);
        Change(new(RoomAlert.Hub, nowUtc, kind, message is null ? AlertState.Cleared : AlertState.Raised, message));
    }

    private void Take(StatusPayload status)
    {
        string node = status.Node;
        _gaps.Take(status, time.Monotonic());
        _dispatcher.Take(status, ledger.State, time.Monotonic());
        Rollouts.Take(status);
        if (!ledger.State.Nodes.GetValueOrDefault(node))
        {
            ledger.Append(new() { Heard = node });
        }
        // An event can be lost with a broker's queue. The status tells how things stand.
        if (status is { Online: true, Faults: { } faults, TimeUtc: { } timeUtc })
        {
            var faultAlerts = faults.Select(fault => new EventPayload(
                node,
                timeUtc,
                fault.Key,
                AlertState.Raised,
                fault.Value
            ));
            var bandAlerts = (status.Alerts ?? []).Select(alert => alert with { Node = node });
            EventPayload[] standing = [.. faultAlerts.Concat(bandAlerts).Where(alert => alert.Kind != Silent)];
            var raised = ledger.State.RaisedAt(node).Where(alert => alert.Kind != Silent);
            var ended = raised.ExceptBy(standing.Select(alert => (alert.Kind, alert.Band)), alert =>
                (alert.Kind, alert.Band)
            );
            foreach (EventPayload over in ended)
            {
                Change(over with { TimeUtc = timeUtc, StateWord = AlertState.Cleared.Word(), Message = null });
            }
            Array.ForEach(standing, Change);
        }
    }

    private void Change(EventPayload alert)
    {
        FleetState state = ledger.State;
        bool isRaised = state.IsRaised(alert.Node, alert.Kind, alert.Band);
        bool hasRoom = state.RaisedAt(alert.Node).Count < MostRaisedPerNode;
        bool isChange = alert.State == AlertState.Raised ? !isRaised && hasRoom : isRaised;
        if (isChange)
        {
            ledger.Append(new() { Alert = alert, ToWebhook = config.Webhook is null ? null : true });
            log.AlertChanged(alert.Node, alert.Kind, alert.StateWord, alert.Message ?? "");
        }
    }
}
