using EdgeOccupancy.Core.Looks.Visiting;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Node.Status;

namespace EdgeOccupancy.Node.Measuring;

/// <summary>Says in the status when a band is revisited less often than its shortest transmission needs.</summary>
internal sealed class NeedWatch(VisitSchedule visits, Health health)
{
    /// <summary>A revisit time just at the need must not raise and clear the fault by turns.</summary>
    private const double RaisedAboveShare = 1.03;

    /// <summary>The first few revisits come while the node starts, and say little.</summary>
    private const int ChecksSkipped = 4;

    private readonly Dictionary<Band, double> _laneNeedsS = visits
        .Plan.Bands.Where(band => double.IsFinite(band.NeedS))
        .ToDictionary(band => band, visits.Plan.ListNeedS);
    private int _checksSkipped;
    private int _unmet = -1;

    /// <summary>Call about once a second.</summary>
    public void Check()
    {
        if (_checksSkipped < ChecksSkipped)
        {
            _checksSkipped++;
            return;
        }
        double leeway = _unmet > 0 ? 1 : RaisedAboveShare;
        double RevisitS(Band band)
        {
            double revisitS = visits.RevisitS(_laneNeedsS[band]);
            return revisitS > leeway * band.NeedS ? revisitS : Math.Min(revisitS, band.NeedS);
        }
        string[] unmet = [.. PlanAdvice.UnmetNeeds(visits.Plan, RevisitS)];

        // The measured time is in the text, and each new text would be logged.
        if (unmet.Length != _unmet)
        {
            _unmet = unmet.Length;
            health.Report(Part.Revisit, unmet.Length == 0 ? null : string.Join(' ', unmet.Take(3)));
        }
    }
}
