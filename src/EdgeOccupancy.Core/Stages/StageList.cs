using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Looks.Visiting;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Stages.Counting;
using EdgeOccupancy.Core.Stages.Emitters;
using EdgeOccupancy.Core.Stages.Ghosts;
using EdgeOccupancy.Core.Stages.Identifying;
using EdgeOccupancy.Core.Stages.Spill;
using EdgeOccupancy.Core.Stages.Transmissions;

namespace EdgeOccupancy.Core.Stages;

internal static class StageList
{
    /// <summary>The stages that every look passes, in order, whether it comes from a receiver or from a file.</summary>
    /// <param name="visits">A live receiver's.</param>
    /// <param name="recorders">More stages that, like the counting, are to see no ghosts.</param>
    public static IStage[] For(
        Layout layout,
        RecordHeader header,
        VisitSchedule? visits = null,
        params IStage[] recorders
    )
    {
        IStage[] judging =
        [
            new CalibrationStage(layout, header.Calibration, header.Source.LevelUnit),
            new SpillStage(layout),
            new MirrorStage(layout),
        ];
        IStage[] counting =
        [
            new LevelCountStage(layout),
            new ActivityStage(layout),
            new RunStage(layout),
            .. recorders,
        ];
        IStage[] naming =
        [
            new EmitterStage(layout, isSweep: visits is { Plan.IsContinuous: false }),
            new IdentifyStage(layout, visits),
            new LogStage(),
        ];
        return visits is { Plan.IsCrossChecked: true }
            ? [.. judging, new CrossCheckStage(layout, visits, counting), .. naming]
            : [.. judging, .. counting, .. naming];
    }
}
