using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Measuring;

internal sealed record GroupMeter(ChannelBank Bank, float[] Levels, HopRecorder Recorder);

/// <summary>Where one hop's channels and noise cells lie in its spectrum.</summary>
internal sealed class HopMeter
{
    private readonly ChannelBank _cellBank;
    private readonly float[] _cells;
    private readonly double _sampleRateHz, _cellHz, _cellAverages;

    public HopMeter(Hop plan, double sampleRateHz, Spectrometer spectrometer, Cadence cadence)
    {
        Plan = plan;
        Spectrometer = spectrometer;
        _sampleRateHz = sampleRateHz;
        Groups =
        [
            .. plan.Groups.Select(group => new GroupMeter(
                new(group.Channels.Select(Edges), plan.FftSize), new float[Lanes.Padded(group.Channels.Length)], new(plan.CenterHz, group, cadence, Flags))),
        ];

        // Cells tile the whole usable span, planned or not, except for the three bins that DC removal touches.
        int cellBins = Math.Max(4, plan.FftSize / 128), perSide = ((int)(HopPlan.UsableShare * plan.FftSize / 2) - 2) / cellBins;
        double center = plan.FftSize / 2;
        IEnumerable<double> lowEdges = Enumerable.Range(0, perSide).SelectMany(k => new[] { center + 1.5 + (k * cellBins), center - 1.5 - ((k + 1) * cellBins) });
        _cellBank = new(lowEdges.Select(low => (low, low + cellBins)), plan.FftSize);
        _cells = new float[2 * perSide];
        _cellHz = cellBins * sampleRateHz / plan.FftSize;
        _cellAverages = spectrometer.Averages(cellBins, plan.ObservationSamples);
    }

    public Hop Plan { get; }

    public Spectrometer Spectrometer { get; }

    public GroupMeter[] Groups { get; }

    public NoiseFloor FloorPerHz(ReadOnlySpan<float> bins)
    {
        _cellBank.Sum(bins, _cells);
        NoiseFloor floor = NoiseFloor.Estimate(_cells, _cellAverages);
        return floor with { Power = floor.Power / _cellHz };
    }

    private (double Low, double High) Edges(Channel channel)
    {
        var (lowHz, highHz) = Plan.Slice is { } slice
            ? (-slice.WidthHz / 2, slice.WidthHz / 2)
            : (channel.LowHz - Plan.CenterHz, channel.HighHz - Plan.CenterHz);
        return (Plan.FftSize * (0.5 + (lowHz / _sampleRateHz)), Plan.FftSize * (0.5 + (highHz / _sampleRateHz)));
    }

    private Quality Flags(Channel channel)
    {
        double offsetHz = Math.Abs(channel.FrequencyHz - Plan.CenterHz), halfHz = (channel.BandwidthHz / 2) - (2 * HopPlacement.RoundingHz);
        return Plan.Slice is not null ? Quality.None
            : (offsetHz < halfHz ? Quality.NearDc : 0) | (offsetHz + halfHz > HopPlan.UsableShare * _sampleRateHz / 2 ? Quality.BandEdge : 0);
    }
}
