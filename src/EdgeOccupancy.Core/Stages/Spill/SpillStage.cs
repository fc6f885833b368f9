using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Looks;

namespace EdgeOccupancy.Core.Stages.Spill;

/// <summary>Marks the busy channels that hold only the skirts of a neighbour's emission.</summary>
internal sealed class SpillStage : IStage
{
    /// <summary>With fewer, a channel's middle cannot be told from its edges.</summary>
    private const double FewestStepsInChannel = 3.9;

    public void Take(Look look)
    {
        foreach (GroupLevels levels in look.Groups)
        {
            Array.Clear(levels.Marks);
            levels.TellsSpill = levels.Group.BandwidthHz >= FewestStepsInChannel * look.Spectrum?.ResolutionHz;
            if (levels.IsObserved && levels.TellsSpill)
            {
                MarkSpill(look.Spectrum!, levels);
            }
        }
    }

    private static void MarkSpill(Spectrum spectrum, GroupLevels levels)
    {
        for (int channel = levels.NextBusy(0); channel >= 0; channel = levels.NextBusy(channel + 1))
        {
            double noise = double.IsNaN(levels.NoiseDb) ? 0 : Decibels.ToPower(levels.NoiseDb);
            if (new SkirtTest(spectrum, levels.Group.Channels[channel], noise).IsSpill())
            {
                levels.Marks[channel] = Mark.Spill;
            }
        }
    }
}
