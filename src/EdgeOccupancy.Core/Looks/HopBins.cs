using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Looks.Floor;
using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Core.Looks;

/// <summary>Where one hop's channels lie in its spectrum.</summary>
internal sealed class HopBins
{
    private readonly Hop _hop;
    private readonly double _sampleRateHz;
    private readonly ChannelBank[] _banks;
    private readonly int[][] _stopped;

    public HopBins(Hop hop, GroupLevels[] groups, double sampleRateHz, OpenSpan open)
    {
        _hop = hop;
        _sampleRateHz = sampleRateHz;
        _banks = Array.ConvertAll(groups, each => new ChannelBank(each.Group.Channels.Select(EdgesOf), hop.FftSize));
        _stopped = Array.ConvertAll(groups, each => InStopBand(each.Group.Channels, open));
    }

    /// <summary>A channel in a recording's stop band was not observed.</summary>
    public void Measure(int group, ReadOnlySpan<float> bins, Span<float> levelsDb)
    {
        SumChannels(group, bins, levelsDb);
        Decibels.FromPowers(levelsDb);
        foreach (int channel in _stopped[group])
        {
            levelsDb[channel] = float.NaN;
        }
    }

    public void SumChannels(int group, ReadOnlySpan<float> bins, Span<float> powers) => _banks[group].Sum(bins, powers);

    private int[] InStopBand(Channel[] channels, OpenSpan open)
    {
        bool IsStopped(int channel) => !open.Holds((channels[channel].FrequencyHz - _hop.CenterHz) / _sampleRateHz);
        return [.. Enumerable.Range(0, channels.Length).Where(IsStopped)];
    }

    private (double Low, double High) EdgesOf(Channel channel) =>
        _hop.Slice is { } slice
            ? (BinAt(-slice.WidthHz / 2), BinAt(slice.WidthHz / 2))
            : (BinAt(channel.LowHz - _hop.CenterHz), BinAt(channel.HighHz - _hop.CenterHz));

    private double BinAt(double offsetHz) => _hop.FftSize * (0.5 + (offsetHz / _sampleRateHz));
}
