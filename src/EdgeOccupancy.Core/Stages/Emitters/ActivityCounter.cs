using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Stages.Deciding;

namespace EdgeOccupancy.Core.Stages.Emitters;

/// <summary>When a channel was in use within an interval.</summary>
/// <param name="Tunings">A bit for each tuning that saw it so.</param>
internal readonly record struct Activity(DateTime FirstUtc, DateTime LastUtc, int Tunings);

/// <summary>Notes when each channel was first and last some emission's own.</summary>
internal sealed class ActivityCounter(Layout layout) : ICounter
{
    private readonly Activity[][] _groups = layout.PerChannel<Activity>();

    public void Count(in DecidedLook look)
    {
        Activity[] channels = _groups[look.Group.Index];
        for (int k = look.IsObserved ? look.NextBusy(0) : -1; k >= 0; k = look.NextBusy(k + 1))
        {
            if (!look.Has(k, Mark.Spill))
            {
                bool isFirst = channels[k].Tunings == 0 || look.Time < channels[k].FirstUtc;
                DateTime firstUtc = isFirst ? look.Time : channels[k].FirstUtc;
                channels[k] = new(firstUtc, look.Time, channels[k].Tunings | (1 << look.Visit.Tuning));
            }
        }
    }

    /// <returns>By group and channel.</returns>
    public Activity[][] Finish()
    {
        Activity[][] finished = Array.ConvertAll(_groups, channels => channels.ToArray());
        Array.ForEach(_groups, Array.Clear);
        return finished;
    }
}
