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

    private readonly (string Node, UpdateState Answer)[] _nodes =
    [
        .. rollout.Nodes.Select(node => (node, all.StateOf(rollout, node))),
    ];

    public IEnumerable<string> Waiting => In("waiting");

    private int Applied => In("applied").Count();

    /// <summary>Null while it may go on.</summary>
    public string? ReasonToStop()
    {
        string[] failures =
        [
            .. _nodes
                .Where(each => each.Answer.State == "reverted")
                .Select(each => $"{each.Node} went back to its old system. {each.Answer.Reason}"),
            // A slot is judged within minutes, and may fail later.
            .. In("pending", "trying", "retrying", "applied")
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
        int busy = In("sent", "downloading").Count(isOnline) + In("pending", "trying", "retrying").Count();
        int places = Applied < rollout.First ? rollout.First - Applied : MostAtOnce;
        return Math.Max(0, places - busy);
    }

    private IEnumerable<string> In(params string[] states) =>
        _nodes.Where(each => states.Contains(each.Answer.State)).Select(each => each.Node);
}
