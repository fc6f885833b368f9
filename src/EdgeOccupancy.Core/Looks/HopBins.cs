using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Core.Looks;

/// <summary>Where one hop's channels and noise cells lie in its spectrum.</summary>
internal sealed class HopBins
{
    private readonly Hop _hop;
    private readonly double _sampleRateHz;
    private readonly ChannelBank[] _groupBanks;
    private readonly ChannelBank _cellBank;
    private readonly float[] _cells;
    private readonly double _cellHz;
    private readonly double _cellAverages;

    public HopBins(Hop hop, double sampleRateHz, Spectrometer spectrometer)
    {
        _hop = hop;
        _sampleRateHz = sampleRateHz;
        _groupBanks = Array.ConvertAll(hop.Groups, group => new ChannelBank(
            group.Channels.Select(EdgesOf),
            hop.FftSize
        ));

        int cellBins = Math.Max(4, hop.FftSize / 128);
        (double Low, double High)[] cells = [.. NoiseCells(hop.FftSize, cellBins)];
        _cellBank = new(cells, hop.FftSize);
        _cells = new float[cells.Length];
        _cellHz = cellBins * sampleRateHz / hop.FftSize;
        _cellAverages = spectrometer.Averages(cellBins, hop.ObservationSamples);
    }

    public void SumChannels(int group, ReadOnlySpan<float> bins, Span<float> powers) =>
        _groupBanks[group].Sum(bins, powers);

    public NoiseFloor FloorPerHz(ReadOnlySpan<float> bins)
    {
        _cellBank.Sum(bins, _cells);
        NoiseFloor floor = NoiseFloor.Estimate(_cells, _cellAverages);
        return floor with { Power = floor.Power / _cellHz };
    }

    /// <summary>
    /// They tile the whole usable span, planned or not, except for the three bins that DC removal touches.
    /// </summary>
    private static IEnumerable<(double Low, double High)> NoiseCells(int fftSize, int cellBins)
    {
        int cellsPerSide = ((int)(HopPlan.UsableShare * fftSize / 2) - 2) / cellBins;
        double center = fftSize / 2;
        for (int cell = 0; cell < cellsPerSide; cell++)
        {
            double near = 1.5 + (cell * cellBins);
            yield return (center + near, center + near + cellBins);
            yield return (center - near - cellBins, center - near);
        }
    }

    private (double Low, double High) EdgesOf(Channel channel) =>
        _hop.Slice is { } slice
            ? (BinAt(-slice.WidthHz / 2), BinAt(slice.WidthHz / 2))
            : (BinAt(channel.LowHz - _hop.CenterHz), BinAt(channel.HighHz - _hop.CenterHz));

    private double BinAt(double offsetHz) => _hop.FftSize * (0.5 + (offsetHz / _sampleRateHz));
}
