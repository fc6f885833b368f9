using EdgeOccupancy.Messaging.Updates;

namespace EdgeOccupancy.Hub.Updating;

/// <summary>Decides from the nodes' states whether a roll-out goes on, and to how many.</summary>
/// <param name="isSilent">Whether nothing has been heard of a node for long.</param>
internal sealed class RolloutRules(Rollout rollout, Rollouts all, Func<string, bool> isSilent)
{
    /// <summary>Their downloads share the hub's link with the records.</summary>
    private const int MostAtOnce = 20;

    /// <summary>In a large fleet some node will always fail for a reason of its own.</summary>
    private const int SuccessesForEachFailure = 10;

    private readonly (string Node, UpdateStatePayload Answer)[] _nodes =
    [
        .. rollout.Nodes.Select(node => (node, all.StateOf(rollout, node))),
    ];

    public IEnumerable<string> Waiting => In(state => state == UpdateState.Waiting);

    private int Applied => In(state => state == UpdateState.Applied).Count();

    /// <summary>Null while it may go on.</summary>
    public string? ReasonToStop()
    {
        string[] failures =
        [
            .. _nodes
                .Where(each => each.Answer.State == UpdateState.Reverted)
                .Select(each => $"{each.Node} went back to its old system. {each.Answer.Reason}"),
            // A slot is judged within minutes, and may fail later.
            .. In(state => state.IsOnTrial() || state == UpdateState.Applied)
                .Where(isSilent)
                .Select(node => $"{node} fell silent after it took the update."),
        ];
        if (failures.Length * SuccessesForEachFailure <= Applied)
        {
            return null;
        }
        return failures.Length == 1 ? failures[0] : $"{failures.Length} nodes failed. {failures[0]}";
    }

    /// <summary>How many more nodes may begin now.</summary>
    /// <param name="isOnline">A node that went away before its download ended holds no place.</param>
    public int Room(Func<string, bool> isOnline)
    {
        int busy = In(UpdateStates.IsFetching).Count(isOnline) + In(UpdateStates.IsOnTrial).Count();
        int places = Applied < rollout.First ? rollout.First - Applied : MostAtOnce;
        return Math.Max(0, places - busy);
    }

    private IEnumerable<string> In(Func<UpdateState?, bool> isWanted) =>
        _nodes.Where(each => isWanted(each.Answer.State)).Select(each => each.Node);
}
