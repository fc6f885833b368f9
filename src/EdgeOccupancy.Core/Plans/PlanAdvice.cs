using EdgeOccupancy.Core.Looks.Visiting;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Core.Plans;

/// <summary>Warnings for a plan that can be measured, but may not answer the question.</summary>
internal static class PlanAdvice
{
    public static List<string> For(HopPlan plan, Revisits revisits) =>
        [.. UnmetNeeds(plan, revisits.Of), .. CrowdedBands(plan), .. NarrowMargins(plan)];

    public static IEnumerable<string> UnmetNeeds(HopPlan plan, Func<Band, double> revisitS)
    {
        foreach (Band band in plan.Bands.Where(band => double.IsFinite(band.NeedS)))
        {
            string tooLong =
                $"over half its shortest transmission, {Quantity.Duration(2 * band.NeedS)}, "
                + "so single transmissions can be missed (SM.1793 2.4.2).";
            if (revisitS(band) > band.NeedS)
            {
                yield return $"Band \"{band.Info.Name}\": the revisit time of {Quantity.Duration(revisitS(band))} is "
                    + $"{tooLong} Measure fewer channels.";
            }
            else if (ListeningSchedule.IsWantedBy(plan) && band.NeedS < ListeningSchedule.LengthS + revisitS(band))
            {
                yield return $"Band \"{band.Info.Name}\": to identify signals, the node stays at one hop for "
                    + $"{Quantity.Duration(ListeningSchedule.LengthS)} now and then. The revisit time is then "
                    + $"{tooLong} Turn identify off, or measure one hop only.";
            }
        }
    }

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
