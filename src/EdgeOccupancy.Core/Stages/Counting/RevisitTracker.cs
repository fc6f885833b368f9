using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Looks.Visiting;

namespace EdgeOccupancy.Core.Stages.Counting;

/// <summary>
/// Tells a normal revisit from an outage. An observation covers the time since the one before, unless that is more than
/// three times the recent median: then it covers one usual revisit, and the rest is a gap.
/// </summary>
internal sealed class RevisitTracker(Cadence cadence)
{
    private const int Memory = 5;

    /// <summary>
    /// A planned pause is a longer revisit, as the other hops are in a sweep. One beyond this is an outage.
    /// </summary>
    private const double LongestPauseS = 1.2;
    private readonly RecentMedian _recentS = RecentMedian.FilledWith(cadence.ExpectedS, Memory);
    private DateTime? _previous;

    /// <summary>The time that this observation covers, and the time since the last one (NaN for the first).</summary>
    public (double CoveredS, double SinceS, bool Normal) Add(DateTime time, in Visit visit)
    {
        double sinceS = time >= _previous ? (time - _previous.Value).TotalSeconds : double.NaN;
        _previous = time;
        double usualS = Math.Max(_recentS.Value, visit.EarlySweepS);
        if (!double.IsNaN(sinceS))
        {
            _recentS.Add(sinceS);
        }
        bool normal = sinceS <= (3 * usualS) + cadence.StampResolutionS + (visit.FollowsPause ? LongestPauseS : 0);
        return (normal ? sinceS : usualS, sinceS, normal);
    }
}
