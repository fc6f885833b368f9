using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Core.Looks.Floor;

/// <summary>
/// The equal slices of a spectrum in which its noise is judged. They tile the whole usable span, planned or not, except
/// for the three bins that DC removal touches and for a recording's stop band.
/// </summary>
internal sealed class NoiseCells
{
    private readonly ChannelBank _bank;

    public NoiseCells(int fftSize, OpenSpan open)
    {
        BinsInEach = Math.Max(4, fftSize / 128);
        int perSide = ((int)(HopPlan.UsableShare * fftSize / 2) - 2) / BinsInEach;
        double halfWidth = BinsInEach / 2.0 / fftSize;
        Offsets =
        [
            .. Enumerable
                .Range(0, perSide)
                .Select(cell => ((1.5 + (cell * BinsInEach)) / fftSize) + halfWidth)
                .SelectMany(offset => (double[])[offset, -offset])
                .Where(offset => open.Holds(offset - halfWidth) && open.Holds(offset + halfWidth)),
        ];
        _bank = new(
            Offsets.Select(offset => (fftSize * (0.5 + offset - halfWidth), fftSize * (0.5 + offset + halfWidth))),
            fftSize
        );
    }

    public int BinsInEach { get; }

    /// <summary>Of each cell's middle from the centre, as a share of the sample rate.</summary>
    public double[] Offsets { get; }

    public void Sum(ReadOnlySpan<float> bins, Span<float> powers) => _bank.Sum(bins, powers);
}
