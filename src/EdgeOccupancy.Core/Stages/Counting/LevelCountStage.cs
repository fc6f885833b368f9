using EdgeOccupancy.Core.Looks;

namespace EdgeOccupancy.Core.Stages.Counting;

/// <summary>Counts each channel's levels and busy observations, and the time that they cover.</summary>
internal sealed class LevelCountStage(Layout layout) : IStage
{
    private readonly GroupCounter[] _counters =
    [
        .. layout.Groups.Select(group => new GroupCounter(group, layout.CadenceOf(group))),
    ];

    public void Take(Look look)
    {
        foreach (GroupLevels levels in look.Groups)
        {
            _counters[levels.Group.Index].Add(look, levels);
        }
    }

    public void AddTo(RecordDraft draft)
    {
        foreach (GroupDraft each in draft.Groups)
        {
            each.Counts = _counters[each.Group.Index].Take(draft.StartUtc, draft.DurationS);
        }
    }
}
