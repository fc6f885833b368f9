using EdgeOccupancy.Hub.Fleet;

namespace EdgeOccupancy.Hub.Collecting;

/// <summary>
/// Sends the leader's plans and commands on one connection, in rounds. It never waits for the broker: each call looks
/// whether the last round is answered. So all of it runs on the collector's loop, and needs no lock.
/// </summary>
internal sealed class Dispatcher(BrokerConnection connection, ILogger log)
{
    /// <summary>Keeps a large group's plan from holding up the requests for gaps.</summary>
    private const int MostAtOnce = 100;

    /// <summary>A node sends a status on getting a plan, before it answers. That is no reason to repeat it.</summary>
    private static readonly TimeSpan AnswerWithin = TimeSpan.FromMinutes(1);

    private readonly Dictionary<string, (string Version, TimeSpan At)> _published = [];

    /// <summary>The stream of each node that is online.</summary>
    private readonly Dictionary<string, string?> _online = [];
    private Queue<string>? _toGreet;
    private List<Outgoing> _round = [];
    private Task<LinkException?[]> _answers = Task.FromResult<LinkException?[]>([]);

    /// <summary>Where the broker retains nothing, a node that was away has missed its plan.</summary>
    public void Take(StatusPayload status, FleetState state, TimeSpan now)
    {
        string node = status.Node;
        if (connection.Terms.Retains || !status.Online)
        {
            _online.Remove(node);
            return;
        }
        bool hasReturned = !_online.ContainsKey(node) || _online[node] != status.Stream;
        _online[node] = status.Stream;
        if (!_published.TryGetValue(node, out var plan))
        {
            return;
        }
        // A link can drop and return with no will.
        bool isUnanswered = now - plan.At > AnswerWithin && !state.Answers.ContainsKey((node, plan.Version));
        if (hasReturned || isUnanswered)
        {
            _published.Remove(node);
        }
    }

    /// <returns>The answers for the plans that the broker did not take.</returns>
    /// <exception cref="LinkException">The connection failed during the last round.</exception>
    public List<(string Node, PlanStatePayload Answer)> Act(
        FleetState state,
        GapRepair gaps,
        TimeSpan now,
        CancellationToken stop
    )
    {
        if (!_answers.IsCompleted)
        {
            return [];
        }
        var refusedPlans = TakeAnswers();
        _round = [.. Plans(state, now), .. Greetings(state), .. gaps.Due(now).Select(Command)];
        _answers = connection.PublishAllAsync([.. _round.Select(each => each.Message)], stop);
        return refusedPlans;
    }

    private List<(string Node, PlanStatePayload Answer)> TakeAnswers()
    {
        LinkException?[] refusals = _answers.GetAwaiter().GetResult();
        List<(string, PlanStatePayload)> refusedPlans = [];
        foreach (var (sent, refused) in _round.Zip(refusals))
        {
            if (refused is not null)
            {
                log.PublishRefused(refused.Message);
            }
            if (refused?.Refusal == Refusal.TooLarge && sent.PlanVersion is { } version)
            {
                string reason =
                    $"The plan has {sent.Message.Payload.Length:N0} bytes, which is more than the broker takes. "
                    + "Shorten it, or raise the broker's limit.";
                refusedPlans.Add((sent.Node, new(version, PlanState.Refused, reason)));
            }
        }
        return refusedPlans;
    }

    /// <summary>All of them on each connection, since the broker may have lost what it retained.</summary>
    private List<Outgoing> Plans(FleetState state, TimeSpan now)
    {
        var unpublished = state
            .Wanted.Keys.Select(node => (Node: node, Plan: state.OfferFor(node)))
            .Where(each => _published.GetValueOrDefault(each.Node).Version != each.Plan.Version);
        List<Outgoing> plans = [];
        foreach (var (node, plan) in unpublished.Take(MostAtOnce))
        {
            byte[] payload = new PlanPayload(plan.Version, plan.Toml).ToJson();
            plans.Add(new(node, new(Topics.Of(node).Plan, payload, Retain: true), plan.Version));
            _published[node] = (plan.Version, now);
        }
        return plans;
    }

    /// <summary>
    /// With no retained statuses, every node would seem offline for up to 5 min. Any command makes it send one.
    /// </summary>
    private List<Outgoing> Greetings(FleetState state)
    {
        _toGreet ??= new(connection.Terms.Retains ? [] : state.Nodes.Keys);
        List<Outgoing> greetings = [];
        while (greetings.Count < MostAtOnce && _toGreet.Count > 0)
        {
            greetings.Add(Command((_toGreet.Dequeue(), new(CommandPayload.Inventory))));
        }
        return greetings;
    }

    private Outgoing Command((string Node, CommandPayload Command) due)
    {
        string topic = Topics.Of(due.Node).Command;
        // What is left out stays missing, and is asked for in a later round.
        byte[] payload = due.Command.CutTo(connection.RoomOn(topic)).ToJson();
        return new(due.Node, new(topic, payload), PlanVersion: null);
    }

    private sealed record Outgoing(string Node, Message Message, string? PlanVersion);
}
