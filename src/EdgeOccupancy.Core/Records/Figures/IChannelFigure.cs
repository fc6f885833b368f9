using EdgeOccupancy.Core.Stages.Deciding;

namespace EdgeOccupancy.Core.Records.Figures;

/// <summary>
/// A figure of each channel that is a mean over its looks: a share of the time, or a mean level. Each look adds a whole
/// number to the channel's sum. Sums merge by addition, weighted by the time that their looks stand for.
/// </summary>
internal interface IChannelFigure
{
    /// <summary>Its column in a record, from 12 to 63. It is stored, so it never changes and is never used again.</summary>
    int Key { get; }

    /// <summary>In `--per channel` and `--per interval`. It ends in its unit.</summary>
    string Column { get; }

    /// <summary>What takes the mean of the looks to the column's unit: 100 for a share in percent.</summary>
    double Scale { get; }

    /// <summary>What one look may add. A record whose sum lies beyond that is refused.</summary>
    (int Least, int Most) PerLook { get; }

    /// <summary>
    /// It keeps nothing, and must neither wait nor allocate. The mean is over the looks in which a channel has a level or
    /// is masked, so it adds nothing for the other channels.
    /// </summary>
    /// <param name="sums">By channel.</param>
    void Add(in DecidedLook look, Span<long> sums);

    /// <summary>The nearest sum that up to so many looks can give.</summary>
    sealed long WithinLimits(long sum, long looks) =>
        Math.Clamp(sum, Math.Min(0, PerLook.Least) * looks, Math.Max(0, PerLook.Most) * looks);
}
