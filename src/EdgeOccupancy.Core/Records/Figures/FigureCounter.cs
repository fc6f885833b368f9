using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Stages;
using EdgeOccupancy.Core.Stages.Deciding;

namespace EdgeOccupancy.Core.Records.Figures;

/// <summary>Sums every figure of <see cref="ChannelFigures"/>.</summary>
internal sealed class FigureCounter(Layout layout) : ICounter
{
    /// <summary>By figure, group and channel.</summary>
    private readonly long[][][] _sums = Array.ConvertAll(ChannelFigures.All, _ => layout.PerChannel<long>());

    public void Count(in DecidedLook look)
    {
        for (int figure = 0; figure < _sums.Length && look.IsCounted; figure++)
        {
            ChannelFigures.All[figure].Add(look, _sums[figure][look.Group.Index]);
        }
    }

    /// <returns>By group and channel.</returns>
    public FigureSums[][] Finish()
    {
        FigureSums[][] finished = layout.PerChannel<FigureSums>();
        foreach (var (figure, groups) in _sums.Index())
        {
            foreach (var (group, sums) in groups.Index())
            {
                for (int channel = 0; channel < sums.Length; channel++)
                {
                    finished[group][channel][figure] = sums[channel];
                }
                Array.Clear(sums);
            }
        }
        return finished;
    }
}
