using EdgeOccupancy.Core.Records.Figures;

namespace EdgeOccupancy.UnitTests;

internal static class MaskedLooks
{
    /// <summary>Those of a channel with so many masked looks.</summary>
    public static FigureSums Sums(int looks)
    {
        FigureSums sums = default;
        sums[ChannelFigures.Masked] = looks;
        return sums;
    }
}
