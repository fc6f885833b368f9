using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Core.Measuring;

/// <summary>The path from sweeps of ready-made levels to records, for one layout of rows.</summary>
internal sealed class SweepMeter
{
    private readonly Dictionary<SweepRow, int> _rowStarts = new(ReferenceEqualityComparer.Instance);
    private readonly List<StepHop> _hops = [];
    private readonly float[] _levelsDb, _cells;
    private readonly double _dwellS;

    /// <param name="bands">With none, each step is a channel, judged by <paramref name="threshold"/>.</param>
    public SweepMeter(IEnumerable<SweepRow> layout, IReadOnlyList<Band> bands, ThresholdRule threshold, Cadence cadence, RecordContext context)
    {
        SweepRow[] rows = [.. layout.OrderBy(row => row.FirstHz)];
        List<Channel> steps = [];
        foreach (SweepRow row in rows)
        {
            _rowStarts[row] = steps.Count;
            steps.AddRange(Enumerable.Range(0, row.Steps).Select(step => new Channel((long)Math.Round(row.StepCenterHz(step)), row.StepHz)));
        }
        if (steps.Count > Band.MostChannels)
        {
            throw new InputException($"A sweep has {steps.Count:N0} frequency steps, and the limit is {Band.MostChannels:N0}. Record with a coarser step or a narrower range.");
        }
        _levelsDb = new float[steps.Count + Lanes.Count];
        _cells = new float[steps.Count];
        _dwellS = context.Source.Kind == SourceKind.AveragedLog ? cadence.ExpectedS : 0;

        bool combining = bands.Count > 0;
        string range = $"{steps[0].FrequencyHz / 1e6:0.###} to {steps[^1].FrequencyHz / 1e6:0.###} MHz";
        bands = combining ? Band.WithoutRepeats(bands) : [new(new(range), steps, threshold)];
        StepCombiner combiner = new(steps, rows.Min(row => row.FilterHz));
        foreach (SweepRow[] pooled in Pools(rows))
        {
            int first = _rowStarts[pooled[0]], count = pooled.Sum(row => row.Steps), edge = pooled.Length == 1 ? pooled[0].RolledOffSteps : 0;
            if (count < NoiseFloor.FewestCells && bands.Any(band => band.Threshold.OverNoise))
            {
                throw new InputException($"With only {Quantity.Count(count, "frequency step")} in a sweep, no noise floor can be found. Give a fixed level with --threshold.");
            }
            StepHop hop = new(first + edge, count - (2 * edge), edge, pooled[0], []);
            IEnumerable<ChannelGroup> groups = combining
                ? bands.SelectMany(band => band.Channels
                    .Where(channel => combiner.MiddleStep(channel) is { } step && step >= first && step < first + count)
                    .GroupBy(channel => channel.BandwidthHz).Select(same => new ChannelGroup(band, [.. same])))
                : steps.GetRange(first, count).GroupBy(step => step.BandwidthHz).Select(same => new ChannelGroup(bands[0], [.. same]));
            long centerHz = (steps[first].FrequencyHz + steps[first + count - 1].FrequencyHz) / 2;
            hop.Groups.AddRange(groups.Select(group => new StepGroup(
                first, combining ? combiner.For(group.Channels) : null, new float[Lanes.Padded(group.Channels.Length)], new(centerHz, group, cadence))));
            _hops.Add(hop);
        }
        _hops.RemoveAll(hop => hop.Groups.Count == 0);
        Recorder = _hops.Count > 0
            ? new(context, bands, [.. _hops.SelectMany(hop => hop.Groups.Select(group => group.Recorder))])
            : throw new InputException($"No channel lies within the log, which spans {range}. Check --band or --channels.");
    }

    public IntervalRecorder Recorder { get; }

    public bool Fits(Sweep sweep) => sweep.Rows.TrueForAll(each => _rowStarts.ContainsKey(each.Row));

    public void Add(Sweep sweep)
    {
        Recorder.MoveTo(sweep.Time);
        Array.Fill(_levelsDb, float.NaN);
        foreach (var (row, levelsDb) in sweep.Rows)
        {
            levelsDb.AsSpan(0, row.Steps).CopyTo(_levelsDb.AsSpan(_rowStarts[row]));
        }
        foreach (StepHop hop in _hops)
        {
            // A row that is missing or wholly unreadable is no visit.
            if (!AnyReadable(_levelsDb.AsSpan(hop.FirstUsableStep - hop.EdgeSteps, hop.UsableSteps + (2 * hop.EdgeSteps))))
            {
                continue;
            }
            NoiseFloor? floor = Floor(hop);
            foreach (StepGroup group in hop.Groups)
            {
                ChannelGroup channels = group.Recorder.Group;
                ReadOnlySpan<float> levelsDb = group.Shares is null ? _levelsDb.AsSpan(group.FirstStep) : StepCombiner.Sum(group.Shares, _levelsDb, group.LevelsDb);
                double noiseDb = floor is { } known ? Decibels.FromPower(known.Power * channels.BandwidthHz / Math.Max(hop.Row.StepHz, Math.Min(hop.Row.FilterHz, channels.BandwidthHz))) : double.NaN;
                group.Recorder.Add(new(sweep.Time, _dwellS, noiseDb, floor?.Crowded ?? false), levelsDb);
            }
        }
    }

    private static bool AnyReadable(ReadOnlySpan<float> levelsDb)
    {
        foreach (float level in levelsDb)
        {
            if (!float.IsNaN(level))
            {
                return true;
            }
        }
        return false;
    }

    /// <summary>A row is a hop. Rows with too few steps to show a noise floor are pooled with the rest of their step size.</summary>
    private static IEnumerable<SweepRow[]> Pools(SweepRow[] rows)
    {
        for (int first = 0, end; first < rows.Length; first = end)
        {
            for (end = first + 1; end < rows.Length && rows[end].Steps < NoiseFloor.FewestCells && rows[first].Steps < NoiseFloor.FewestCells && rows[end].StepHz == rows[first].StepHz; end++)
            {
            }
            yield return rows[first..end];
        }
    }

    private NoiseFloor? Floor(StepHop hop)
    {
        int count = 0;
        foreach (float levelDb in _levelsDb.AsSpan(hop.FirstUsableStep, hop.UsableSteps))
        {
            if (!float.IsNaN(levelDb))
            {
                _cells[count++] = levelDb;
            }
        }
        return count < NoiseFloor.FewestCells * 3 / 4 ? null : NoiseFloor.EstimateFromDb(_cells.AsSpan(0, count), hop.Row.Averages, hop.Row.AveragesAssumed);
    }

    private sealed record StepHop(int FirstUsableStep, int UsableSteps, int EdgeSteps, SweepRow Row, List<StepGroup> Groups);

    private sealed record StepGroup(int FirstStep, StepShare[][]? Shares, float[] LevelsDb, HopRecorder Recorder);
}
