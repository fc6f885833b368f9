using EdgeOccupancy.Core.Looks.Logs;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Sweeps;

/// <summary>The row that an analyser's listed frequencies make.</summary>
internal static class EvenSteps
{
    /// <summary>What an analyser averages is not stated.</summary>
    private const double UnstatedAverages = 16;

    public static SweepRow Of(InputFile file, List<double> frequenciesHz)
    {
        if (frequenciesHz.Count is < 2 or > Band.MostChannels)
        {
            throw file.Error(
                $"it has {Quantity.Count(frequenciesHz.Count, "point")} in a sweep, "
                    + $"and 2 to {Band.MostChannels:N0} can be read."
            );
        }
        double firstHz = frequenciesHz[0];
        double stepHz = (frequenciesHz[^1] - firstHz) / (frequenciesHz.Count - 1);
        if (!(stepHz >= 1 && firstHz >= 0 && frequenciesHz[^1] < 1e12))
        {
            throw file.Error("its frequencies do not rise. If the span was zero, sweep a range instead.");
        }
        // Files round their frequencies, some to whole kilohertz.
        if (!frequenciesHz.Index().All(each => Math.Abs(each.Item - firstHz - (each.Index * stepHz)) <= 0.45 * stepHz))
        {
            throw file.Error(
                "its frequencies are not evenly spaced, or some are missing. Save a whole trace of a linear sweep; "
                    + "a channel list goes after --channels."
            );
        }
        return new(
            Math.Round(firstHz, 3),
            Math.Round(stepHz, 3),
            frequenciesHz.Count,
            RolledOffSteps: 0,
            UnstatedAverages
        )
        {
            AveragesAssumed = true,
        };
    }
}
