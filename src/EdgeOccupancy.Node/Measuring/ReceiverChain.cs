using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Crystals;
using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Looks.Visiting;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Stages;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Receivers;

namespace EdgeOccupancy.Node.Measuring;

/// <summary>
/// All that belongs to one receiver, from its driver to its records: the schedule of visits, the stages and the
/// crystal. It shares only the node's clock, and has no thread of its own.
/// </summary>
internal sealed class ReceiverChain
{
    private readonly CrystalKeeper _crystal;
    private readonly TimeProvider _time;

    /// <param name="output">Takes records and clock corrections. It must not wait.</param>
    public ReceiverChain(
        ILookSource source,
        LiveStages stages,
        RecordHeader header,
        CrystalKeeper crystal,
        NodeClock clock,
        TimeProvider time,
        Action<Entry> output
    )
    {
        _crystal = crystal;
        _time = time;
        Source = source;
        Visits = stages.Visits;
        Pipeline = new(new(source.Layout, header, output, stages), clock, time, output);
        if (Pipeline.Crystal is { } marker)
        {
            Adopt(marker, crystal.Estimate);
        }
    }

    public ILookSource Source { get; }

    public VisitSchedule Visits { get; }

    public LivePipeline Pipeline { get; }

    /// <summary>Makes the next visit, and passes its look on.</summary>
    /// <param name="selectAntenna">Says whether it could. Null where there is no switch.</param>
    /// <param name="notAfterUtc">The end of a scheduled campaign.</param>
    public Look TakeLook(Func<int, bool>? selectAntenna = null, DateTime? notAfterUtc = null)
    {
        Visit visit = Visits.Next(_time.Monotonic());
        bool isOnItsAntenna = selectAntenna?.Invoke(visit.Antenna) ?? true;
        var (look, takenAt) = Source.Take(visit);
        if (!isOnItsAntenna)
        {
            look.Flags |= Quality.AntennaUnknown;
        }
        Pipeline.Add(look, takenAt, notAfterUtc);
        return look;
    }

    /// <summary>
    /// Weighs the evidence about the crystal, and has the schedule make up for its error. Call it about once a second,
    /// and not on the measuring thread.
    /// </summary>
    public void FollowCrystal(bool isClockTrusted)
    {
        TimeSpan now = _time.Monotonic();
        if (Pipeline.Crystal is { } marker && _crystal.IsDue(now))
        {
            CrystalEstimate estimate = _crystal.Weigh(Pipeline.BetweenLooks(marker.Evidence), isClockTrusted, now);
            Pipeline.BetweenLooks(() => Adopt(marker, estimate));
        }
    }

    private void Adopt(CrystalMarker marker, CrystalEstimate estimate)
    {
        marker.Adopt(estimate);
        // As the records state it. Finer digits are only noise.
        Visits.CorrectionPpm = Math.Round(estimate.Ppm, 1);
    }
}
