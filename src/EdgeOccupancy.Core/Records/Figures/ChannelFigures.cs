namespace EdgeOccupancy.Core.Records.Figures;

/// <summary>
/// The list of figures. Counting, storing, sending, merging, roll-ups and the tables all follow from it.
/// </summary>
internal static class ChannelFigures
{
    /// <summary>The length of <see cref="All"/>, as a constant so that a tally holds its figures in place.</summary>
    public const int Count = 1;

    /// <summary>The place of <see cref="MaskedFigure"/>, which the occupancy itself depends on.</summary>
    public const int Masked = 0;

    /// <summary>In the order of their columns. A new one goes at the end.</summary>
    public static readonly IChannelFigure[] All = [new MaskedFigure()];
}
