using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Stages.Ghosts;

namespace EdgeOccupancy.Core.Stages.Deciding;

/// <summary>What was decided about one group's channels in an interval.</summary>
/// <param name="CleanTunings">For each channel, a bit for each tuning whose looks count.</param>
internal sealed record Decisions(Quality[] Flags, int[] CleanTunings);

/// <summary>
/// The second step, and the only one that takes anything out of a look. It holds the levels and marks back for some
/// seconds, so that the looks which showed a ghost up are cleaned of it too, and then hands them to the counters.
/// Without the cross-check there is nothing to wait for, and a look goes on at once.
/// </summary>
internal sealed class Decider
{
    private const int SweepsHeld = 24;
    private const int ContinuousLooksHeld = 1200;

    private readonly ICounter[] _counters;
    private readonly GroupDecider[] _groups = [];
    private readonly DelayLine? _held;

    /// <param name="crossCheck">It has the evidence. Null where there is none.</param>
    public Decider(Layout layout, CrossCheckMarker? crossCheck, ICounter[] counters)
    {
        _counters = counters;
        if (crossCheck is not null)
        {
            int depth = crossCheck.IsOfOneHop ? ContinuousLooksHeld : SweepsHeld;
            _groups = [.. layout.Groups.Select(group => new GroupDecider(crossCheck.EvidenceOf(group), depth))];
            _held = new(layout, depth, Decide);
        }
    }

    /// <param name="look">It measures, and every marker has seen it.</param>
    public void Add(Look look)
    {
        foreach (GroupLevels levels in look.Groups)
        {
            if (_held is null)
            {
                Count(look, levels);
            }
            else
            {
                _held.Add(look, levels);
            }
        }
    }

    /// <summary>Decides what it still holds, by what is known now. Call it before a counter is asked for its part.</summary>
    /// <returns>By group. Null without the cross-check.</returns>
    public Decisions[]? Finish()
    {
        _held?.Flush();
        return _held is null ? null : Array.ConvertAll(_groups, group => group.Finish());
    }

    private void Decide(Look look, GroupLevels levels)
    {
        if (CrossCheckMarker.CanCheck(levels))
        {
            _groups[levels.Group.Index].Decide(look, levels);
        }
        Count(look, levels);
    }

    private void Count(Look look, GroupLevels levels)
    {
        DecidedLook decided = new(look, levels);
        foreach (ICounter counter in _counters)
        {
            counter.Count(decided);
        }
    }
}
