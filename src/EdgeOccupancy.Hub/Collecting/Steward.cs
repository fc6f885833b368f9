using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.Collecting;

/// <summary>What only the leading hub does: it logs alerts and answers, sends plans, and asks for gaps. It lasts for one connection.</summary>
internal sealed class Steward(HubConfig config, IFleetStore store, Ledger ledger, Roster roster, Journal journal, TimeProvider time)
{
    public const string Silent = "silent";

    /// <summary>The first keeps a large group's plan from holding up the records; the second, one node from filling the ledger.</summary>
    private const int MostPlansAtOnce = 100, MostRaisedPerNode = 200;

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
                journal.Info($"{node}: plan {answer.Version}: {answer.State}. {answer.Reason}");
                break;
        }
    }

    public async Task ActAsync(BrokerConnection connection, CancellationToken stop)
    {
        FleetState state = ledger.State;
        TimeSpan now = time.Monotonic();
        foreach (string node in state.Nodes.Where(each => each.Value).Select(each => each.Key))
        {
            // Time in which the hub was not listening is nobody's silence.
            TimeSpan? heardAt = roster.Nodes.GetValueOrDefault(node)?.HeardAt;
            bool isHeard = now - heardAt <= config.SilentAfter;
            if (state.IsRaised(node, Silent, band: null) ? isHeard : !isHeard && now - roster.ConnectedAt > config.SilentAfter)
            {
                Change(new(node, UtcTime.Iso(time.GetUtcNow().UtcDateTime), Silent, isHeard ? "cleared" : "raised", isHeard ? null : $"Nothing was heard for {Quantity.Duration(config.SilentAfter.TotalSeconds)}."));
            }
        }
        // All of them on each connection, since the broker may have lost what it retained.
        foreach (var (node, plan) in state.Wanted.Where(each => _published.GetValueOrDefault(each.Key) != each.Value.Version).Take(MostPlansAtOnce))
        {
            await PublishAsync(Topics.Of(node).Plan, new PlanPayload(plan.Version, plan.Toml).ToJson(), retain: true);
            _published[node] = plan.Version;
        }
        foreach (var (node, command) in _gaps.Due(now))
        {
            await PublishAsync(Topics.Of(node).Command, command.ToJson(), retain: false);
        }

        async Task PublishAsync(string topic, byte[] payload, bool retain)
        {
            try
            {
                await connection.PublishAsync(topic, payload, retain, stop);
            }
            catch (LinkException error) when (error.Denied)
            {
                journal.Warn($"Records are still collected, but {error.Message}.");
            }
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
            EventPayload[] standing =
            [
                .. faults.Select(fault => new EventPayload(node, timeUtc, fault.Key, "raised", fault.Value))
                    .Concat((status.Alerts ?? []).Select(alert => alert with { Node = node })).Where(alert => alert.Kind != Silent),
            ];
            foreach (EventPayload over in ledger.State.RaisedAt(node).Where(alert => alert.Kind != Silent).ExceptBy(standing.Select(alert => (alert.Kind, alert.Band)), alert => (alert.Kind, alert.Band)))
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
        if (alert.State == "raised" ? !isRaised && state.RaisedAt(alert.Node).Count < MostRaisedPerNode : isRaised)
        {
            ledger.Append(new() { Alert = alert, ToWebhook = config.Webhook is null ? null : true });
            journal.Info($"{alert.Node}: {alert.Kind} {alert.State}. {alert.Message}");
        }
    }
}
