using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Stages.Deciding;

namespace EdgeOccupancy.Core.Records.Figures;

/// <summary>The share of the time in which a user could not have been told.</summary>
internal sealed class MaskedFigure : IChannelFigure
{
    public int Key => 12;

    public string Column => "masked_pct";

    public double Scale => 100;

    public (int Least, int Most) PerLook => (0, 1);

    public void Add(in DecidedLook look, Span<long> sums)
    {
        if (!look.HasMarks)
        {
            return;
        }
        for (int channel = 0; channel < sums.Length; channel++)
        {
            sums[channel] += look.Has(channel, Mark.Masked) ? 1 : 0;
        }
    }
}
