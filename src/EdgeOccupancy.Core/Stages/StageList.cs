using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Stages.Counting;

namespace EdgeOccupancy.Core.Stages;

internal static class StageList
{
    /// <summary>The stages that every look passes, in order, whether it comes from a receiver or from a file.</summary>
    public static IStage[] For(Layout layout, RecordHeader header) =>
        [new CalibrationStage(layout, header.Calibration, header.Source.LevelUnit), new LevelCountStage(layout)];
}
