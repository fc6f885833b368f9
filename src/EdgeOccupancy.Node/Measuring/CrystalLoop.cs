using EdgeOccupancy.Core.Crystals;
using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Looks.Visiting;
using EdgeOccupancy.Core.Stages;

namespace EdgeOccupancy.Node.Measuring;

/// <summary>
/// Closes the loop from the stage that watches the crystal to the schedule that makes up for its error.
/// </summary>
internal sealed class CrystalLoop
{
    private readonly CrystalKeeper _keeper;
    private readonly VisitSchedule _visits;

    public CrystalLoop(CrystalKeeper keeper, Layout layout, VisitSchedule visits, double setPpm)
    {
        _keeper = keeper;
        _visits = visits;
        Stage = new(layout, visits.Plan, setPpm);
        Adopt(keeper.Estimate);
    }

    public CrystalStage Stage { get; }

    /// <summary>Call about once a second, and not on the measuring thread.</summary>
    public void Follow(LivePipeline pipeline, bool isClockTrusted, TimeSpan now)
    {
        if (_keeper.IsDue(now))
        {
            CrystalEstimate estimate = _keeper.Weigh(pipeline.BetweenLooks(Stage.Evidence), isClockTrusted, now);
            pipeline.BetweenLooks(() => Adopt(estimate));
        }
    }

    private void Adopt(CrystalEstimate estimate)
    {
        Stage.Adopt(estimate);
        // As the records state it. Finer digits are only noise.
        _visits.CorrectionPpm = Math.Round(estimate.Ppm, 1);
    }
}
