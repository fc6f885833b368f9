using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Measuring;

/// <summary>The path to records for a receiver that gives one level per channel, and no samples.</summary>
internal sealed class LevelMeter
{
    /// <summary>Such receivers do not say how much they average. This is taken for an analyser's video filter.</summary>
    private const double AssumedAverages = 4;

    private readonly HopRecorder[] _hops;
    private readonly float[] _cells;

    public LevelMeter(HopPlan plan, double expectedRevisitS, RecordContext context)
    {
        _hops = [.. plan.Hops.Select(hop => new HopRecorder(hop.CenterHz, hop.Groups[0], new(expectedRevisitS)))];
        _cells = new float[plan.Hops.Max(hop => hop.Groups[0].Channels.Length)];
        Recorder = new(context, plan.Bands, _hops);
    }

    public IntervalRecorder Recorder { get; }

    public void Observe(int hop, DateTime time, ReadOnlySpan<float> levelsDb)
    {
        Recorder.MoveTo(time);
        Span<float> cells = _cells.AsSpan(0, _hops[hop].Group.Channels.Length);
        levelsDb[..cells.Length].CopyTo(cells);
        NoiseFloor? floor = cells.Length < NoiseFloor.FewestCells ? null : NoiseFloor.EstimateFromDb(cells, AssumedAverages, assumed: true);
        _hops[hop].Add(new(time, 0, floor is { } known ? Decibels.FromPower(known.Power) : double.NaN, floor?.Crowded ?? false), levelsDb);
    }

    public void Miss(int hop, DateTime time, Quality reason)
    {
        Recorder.MoveTo(time);
        _hops[hop].Mark(reason);
    }
}
