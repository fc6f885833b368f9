using System.Collections.Immutable;
using EdgeOccupancy.Messaging.Updates;

namespace EdgeOccupancy.Hub.Updating;

/// <summary>The operator's wish that some nodes take a bundle.</summary>
/// <param name="Bundle">Its SHA-256.</param>
/// <param name="Version">As the bundle says of itself. Null where it has no signature.</param>
/// <param name="First">So many nodes must succeed before the others get it.</param>
internal sealed record Rollout(
    string Id,
    string TimeUtc,
    string By,
    string[] Nodes,
    string Bundle,
    long Bytes,
    string? Version,
    int First
)
{
    public const int UsualFirst = 3;

    /// <summary>Why no further node gets it.</summary>
    public string? Stopped { get; init; }
}

internal sealed record RolloutStop(string Id, string Reason);

internal sealed record UpdateAnswer(string Node, UpdateStatePayload Answer);

/// <summary>How the roll-outs stand after the ledger's lines so far.</summary>
internal sealed record Rollouts
{
    private const int MostRemembered = 20;

    /// <summary>Oldest first. One that is some node's latest stays, however old.</summary>
    public ImmutableList<Rollout> Recent { get; init; } = [];

    /// <summary>By roll-out and node.</summary>
    public ImmutableDictionary<string, ImmutableDictionary<string, UpdateStatePayload>> Answers { get; init; } = [];

    /// <summary>The id of each node's latest roll-out.</summary>
    public ImmutableDictionary<string, string> Wanted { get; init; } = [];

    public Rollout? WantedOf(string node) => Recent.Find(each => each.Id == Wanted.GetValueOrDefault(node));

    public UpdateStatePayload StateOf(Rollout rollout, string node)
    {
        UpdateStatePayload answer = Answers[rollout.Id].GetValueOrDefault(node) ?? new(rollout.Id, UpdateState.Waiting);
        if (!answer.State.AwaitsBundle())
        {
            return answer;
        }
        if (Wanted.GetValueOrDefault(node) != rollout.Id)
        {
            return new(rollout.Id, UpdateState.Replaced);
        }
        return rollout.Stopped is null ? answer : new(rollout.Id, UpdateState.Stopped);
    }

    /// <summary>Whether some node may still fetch its bundle.</summary>
    public bool IsOpen(Rollout rollout) =>
        rollout.Stopped is null && rollout.Nodes.Any(node => StateOf(rollout, node).State.AwaitsBundle());

    public Rollouts After(Rollout rollout)
    {
        var wanted = Wanted.SetItems(rollout.Nodes.Select(node => KeyValuePair.Create(node, rollout.Id)));
        HashSet<string> inForce = [.. wanted.Values];
        Rollout[] dropped = [.. Recent.SkipLast(MostRemembered).Where(each => !inForce.Contains(each.Id))];
        return new()
        {
            Recent = Recent.RemoveRange(dropped).Add(rollout),
            Answers = Answers.RemoveRange(dropped.Select(each => each.Id)).SetItem(rollout.Id, []),
            Wanted = wanted,
        };
    }

    public Rollouts After(UpdateAnswer line)
    {
        var (node, answer) = line;
        return Answers.TryGetValue(answer.Id, out var answers)
            ? this with
            {
                Answers = Answers.SetItem(answer.Id, answers.SetItem(node, answer)),
            }
            : this;
    }

    public Rollouts After(RolloutStop stop) =>
        this with
        {
            Recent = Recent.ConvertAll(each => each.Id == stop.Id ? each with { Stopped = stop.Reason } : each),
        };

    public Rollouts Without(string node) =>
        new()
        {
            Recent = Recent.ConvertAll(each => each with { Nodes = [.. each.Nodes.Except([node])] }),
            Answers = Answers.ToImmutableDictionary(each => each.Key, each => each.Value.Remove(node)),
            Wanted = Wanted.Remove(node),
        };
}
