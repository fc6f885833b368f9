using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Looks;

namespace EdgeOccupancy.Core.Stages.Spill;

/// <summary>Marks the busy channels that hold only the skirts of a neighbour's emission.</summary>
internal sealed class SpillMarker(Layout layout) : IMarker
{
    /// <summary>With fewer, a channel's middle cannot be told from its edges.</summary>
    private const double FewestStepsInChannel = 3.9;

    /// <summary>Looks this close together see one transmission several times.</summary>
    private const double CloseLooksS = 0.02;

    private readonly bool[][] _wasOwn = layout.PerChannel<bool>();
    private readonly bool[] _isOwn = new bool[layout.Groups.Max(group => group.Channels.Length)];

    public void Examine(Look look)
    {
        foreach (GroupLevels levels in look.Groups)
        {
            levels.TellsSpill = levels.Group.BandwidthHz >= FewestStepsInChannel * look.Spectrum?.ResolutionHz;
            if (levels.IsObserved && levels.TellsSpill)
            {
                MarkSpill(look.Spectrum!, levels);
            }
        }
    }

    public void ExamineCheck(Look look)
    {
        if (look.Visit.Purpose == Purpose.Listen)
        {
            Examine(look);
        }
    }

    private void MarkSpill(Spectrum spectrum, GroupLevels levels)
    {
        bool[] wasOwn = _wasOwn[levels.Group.Index];
        Span<bool> isOwn = _isOwn.AsSpan(0, wasOwn.Length);
        isOwn.Clear();
        for (int channel = levels.NextBusy(0); channel >= 0; channel = levels.NextBusy(channel + 1))
        {
            double noise = double.IsNaN(levels.NoiseDb) ? 0 : Decibels.ToPower(levels.NoiseDb);
            SkirtTest test = new(spectrum, levels.Group.Channels[channel], noise);
            isOwn[channel] = !test.IsSpill();
            if (!isOwn[channel] || (MayBeSplatter(wasOwn, channel) && test.IsFlank()))
            {
                levels.Marks[channel] |= Mark.Spill;
            }
        }
        isOwn.CopyTo(wasOwn);
    }

    /// <summary>
    /// A neighbour that was on the air already may splatter for a moment. If it stays wide, the next look tells.
    /// </summary>
    private bool MayBeSplatter(bool[] wasOwn, int channel)
    {
        bool hadNeighbour = wasOwn[Math.Max(0, channel - 1)] || wasOwn[Math.Min(wasOwn.Length - 1, channel + 1)];
        return layout.Cadence.ExpectedS < CloseLooksS && !wasOwn[channel] && hadNeighbour;
    }
}
