using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Looks.Visiting;

namespace EdgeOccupancy.Core.Stages.Ghosts;

/// <summary>
/// Gathers the evidence about what the receiver made up, marks the ghosts that are known already, and asks the schedule
/// for checks at a lower gain.
/// </summary>
internal sealed class CrossCheckMarker(Layout layout, VisitSchedule visits) : IMarker
{
    private readonly GroupEvidence[] _groups =
    [
        .. layout.Groups.Select(group => new GroupEvidence(group.Channels.Length)),
    ];

    public bool IsOfOneHop => visits.Plan.IsContinuous;

    /// <summary>A channel that is measured in slices has no noise floor, and only one tuning.</summary>
    public static bool CanCheck(GroupLevels levels) => levels.IsObserved && !double.IsNaN(levels.NoiseDb);

    public GroupEvidence EvidenceOf(RecordedGroup group) => _groups[group.Index];

    public void Examine(Look look)
    {
        foreach (GroupLevels levels in look.Groups)
        {
            if (CanCheck(levels))
            {
                visits.AskForGainCheck(EvidenceOf(levels.Group).Add(look, levels));
            }
        }
    }

    public void ExamineCheck(Look look)
    {
        foreach (GroupLevels levels in look.Groups)
        {
            GainComparison gains = EvidenceOf(levels.Group).Gains;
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
}
