using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Looks.Visiting;

namespace EdgeOccupancy.Core.Stages.Ghosts;

/// <summary>
/// Takes out what the receiver made up, and hands the looks on to the stages that count. It holds them back for some
/// seconds first, so that the looks which showed a ghost up are cleaned of it too.
/// </summary>
internal sealed class CrossCheckStage : IStage
{
    private const int SweepsHeld = 24;
    private const int ContinuousLooksHeld = 1200;

    private readonly VisitSchedule _visits;
    private readonly IStage[] _counting;
    private readonly GroupCleaner[] _cleaners;
    private readonly DelayLine _held;

    public CrossCheckStage(Layout layout, VisitSchedule visits, IStage[] counting)
    {
        int depth = visits.Plan.IsContinuous ? ContinuousLooksHeld : SweepsHeld;
        _visits = visits;
        _counting = counting;
        _cleaners = [.. layout.Groups.Select(group => new GroupCleaner(group.Channels.Length, depth))];
        _held = new(layout, depth, CleanAndCount);
    }

    public void Take(Look look)
    {
        foreach (GroupLevels levels in look.Groups)
        {
            if (CanBeChecked(levels))
            {
                _visits.AskForGainCheck(_cleaners[levels.Group.Index].Examine(look, levels));
            }
            _held.Add(look, levels);
        }
    }

    public void TakeCheck(Look look)
    {
        foreach (GroupLevels levels in look.Groups)
        {
            GainComparison gains = _cleaners[levels.Group.Index].Gains;
            if (look.Visit.Purpose == Purpose.LowGain)
            {
                gains.AddLowGain(look, levels);
            }
            else if (look.Visit.Purpose == Purpose.Confirm)
            {
                gains.AddConfirmation(look, levels);
            }
        }
    }

    public void AddTo(RecordDraft draft)
    {
        _held.Flush();
        foreach (IStage stage in _counting)
        {
            stage.AddTo(draft);
        }
        foreach (GroupDraft each in draft.Groups)
        {
            _cleaners[each.Group.Index].AddTo(each);
        }
    }

    /// <summary>A channel that is measured in slices has no noise floor, and only one tuning.</summary>
    private static bool CanBeChecked(GroupLevels levels) => levels.IsObserved && !double.IsNaN(levels.NoiseDb);

    private void CleanAndCount(Look look)
    {
        GroupLevels levels = look.Groups[0];
        if (CanBeChecked(levels))
        {
            _cleaners[levels.Group.Index].Clean(look, levels);
        }
        foreach (IStage stage in _counting)
        {
            stage.Take(look);
        }
    }
}
