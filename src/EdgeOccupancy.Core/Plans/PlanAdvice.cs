using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Core.Plans;

/// <summary>Warnings for a plan that can be measured, but may not answer the question.</summary>
internal static class PlanAdvice
{
    public static List<string> For(HopPlan plan, double revisitS) =>
        [.. SlowRevisits(plan, revisitS), .. CrowdedBands(plan), .. NarrowMargins(plan)];

    private static IEnumerable<string> SlowRevisits(HopPlan plan, double revisitS) =>
        plan
            .Bands.Where(band => band.Info.ShortestTransmissionS < 2 * revisitS)
            .Select(band =>
                $"Band \"{band.Info.Name}\": the revisit time of {Quantity.Duration(revisitS)} is over "
                + "half its shortest transmission, "
                + $"{Quantity.Duration(band.Info.ShortestTransmissionS!.Value)}, "
                + "so single transmissions can be missed (SM.1793 2.4.2). Measure fewer channels."
            );

    private static IEnumerable<string> CrowdedBands(HopPlan plan) =>
        plan
            .Bands.Where(band => band.Threshold.OverNoise && band.Info.UserType == Preset.Broadcasting)
            .Select(band =>
                $"Band \"{band.Info.Name}\" is often so full that no noise floor can be found, "
                + "and occupancy then reads too low. Give it a threshold_db."
            );

    private static IEnumerable<string> NarrowMargins(HopPlan plan) =>
        plan
            .Bands.Where(band => plan.SampleRateHz == 0 && band.Threshold is { OverNoise: true, Db: < 10 })
            .Select(band =>
                $"Band \"{band.Info.Name}\": an analyser's noise spreads widely, "
                + $"and may read as busy at a margin of {band.Threshold.Db} dB. "
                + "Use margin_db = 10, or a threshold_db."
            );
}
