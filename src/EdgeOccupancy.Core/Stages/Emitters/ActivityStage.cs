using EdgeOccupancy.Core.Looks;

namespace EdgeOccupancy.Core.Stages.Emitters;

/// <summary>When a channel was in use within an interval.</summary>
/// <param name="Tunings">A bit for each tuning that saw it so.</param>
internal readonly record struct Activity(DateTime FirstUtc, DateTime LastUtc, int Tunings);

/// <summary>Notes when each channel was first and last some emission's own.</summary>
internal sealed class ActivityStage(Layout layout) : IStage
{
    private readonly Activity[][] _groups = [.. layout.Groups.Select(group => new Activity[group.Channels.Length])];

    public void Take(Look look)
    {
        foreach (GroupLevels levels in look.Groups)
        {
            Activity[] channels = _groups[levels.Group.Index];
            for (int k = levels.IsObserved ? levels.NextBusy(0) : -1; k >= 0; k = levels.NextBusy(k + 1))
            {
                if (!levels.Has(k, Mark.Spill))
                {
                    DateTime firstUtc =
                        channels[k].Tunings == 0 || look.Time < channels[k].FirstUtc ? look.Time : channels[k].FirstUtc;
                    channels[k] = new(firstUtc, look.Time, channels[k].Tunings | (1 << look.Visit.Tuning));
                }
            }
        }
    }

    public void AddTo(RecordDraft draft)
    {
        foreach (GroupDraft each in draft.Groups)
        {
            each.Activities = [.. _groups[each.Group.Index]];
            Array.Clear(_groups[each.Group.Index]);
        }
    }
}
