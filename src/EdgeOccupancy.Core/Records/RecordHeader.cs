using EdgeOccupancy.Core.Calibrating;
using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.Core.Records;

/// <summary>What every record of a measurement says about itself.</summary>
/// <param name="Source">Before calibration.</param>
/// <param name="Clock">Gives the stamp for an interval that starts at the given time.</param>
internal sealed record RecordHeader(int IntervalS, Source Source, Site Site, Func<DateTime, ClockStamp> Clock)
{
    public Calibration Calibration { get; init; } = Calibration.None;

    public Schedule? Schedule { get; init; }

    public Source CalibratedSource => Source.CalibratedBy(Calibration);
}
