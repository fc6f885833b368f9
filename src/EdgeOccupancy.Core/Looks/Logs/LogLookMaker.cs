using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Core.Looks.Logs;

/// <summary>Makes a look from each sweep of a log, for one set of rows.</summary>
internal sealed class LogLookMaker
{
    private readonly Dictionary<SweepRow, int> _rowStarts = new(ReferenceEqualityComparer.Instance);
    private readonly List<Channel> _steps = [];
    private readonly List<LogHop> _hops = [];
    private readonly float[] _stepsDb;
    private readonly float[] _cells;
    private readonly StepSpectrum _spectrum;
    private readonly Look _look;

    /// <param name="bands">With none, each step is a channel, judged by <paramref name="threshold"/>.</param>
    /// <param name="isAveraged">Each level is a mean over the whole time since the last one.</param>
    public LogLookMaker(
        IEnumerable<SweepRow> rows,
        IReadOnlyList<Band> bands,
        ThresholdRule threshold,
        Cadence cadence,
        bool isAveraged,
        bool logsTransmissions = false
    )
    {
        SweepRow[] sorted = [.. rows.OrderBy(row => row.FirstHz)];
        Array.ForEach(sorted, AddSteps);
        if (_steps.Count > Band.MostChannels)
        {
            throw new InputException(
                $"A sweep has {_steps.Count:N0} frequency steps, and the limit is {Band.MostChannels:N0}. "
                    + "Record with a coarser step or a narrower range."
            );
        }
        _stepsDb = new float[_steps.Count];
        _cells = new float[_steps.Count];

        string range = $"{_steps[0].FrequencyHz / 1e6:0.###} to {_steps[^1].FrequencyHz / 1e6:0.###} MHz";
        StepCombiner? combiner = bands.Count == 0 ? null : new(_steps, sorted.Min(row => row.FilterHz));
        Band[] measured =
            bands.Count == 0 ? [new(new(range), _steps, threshold) { IsSearch = true }] : Band.WithoutRepeats(bands);
        Layout = new([.. measured.Select(band => band with { LogsTransmissions = logsTransmissions })], cadence);
        foreach (SweepRow[] pooled in Pools(sorted))
        {
            AddHop(pooled, combiner);
        }
        if (_hops.Count == 0)
        {
            throw new InputException(
                $"No channel lies within the log, which spans {range}. Check --band or --channels."
            );
        }
        Layout.AddUnobserved();
        _spectrum = new(_steps, _stepsDb, sorted.Max(row => row.FilterHz));
        _look = new([.. _hops.SelectMany(hop => hop.Groups).Select(group => group.Levels)])
        {
            DwellS = isAveraged ? cadence.ExpectedS : 0,
            Spectrum = _spectrum,
        };
    }

    public Layout Layout { get; }

    public bool Fits(Sweep sweep) => sweep.Rows.TrueForAll(each => _rowStarts.ContainsKey(each.Row));

    public Look Make(Sweep sweep)
    {
        Array.Fill(_stepsDb, float.NaN);
        foreach (var (row, levelsDb) in sweep.Rows)
        {
            levelsDb.AsSpan(0, row.Steps).CopyTo(_stepsDb.AsSpan(_rowStarts[row]));
        }
        foreach (LogHop hop in _hops)
        {
            Fill(hop);
        }
        _spectrum.Refresh();
        return _look;
    }

    private static bool AnyReadable(ReadOnlySpan<float> levelsDb) => levelsDb.ContainsAnyExcept(float.NaN);

    /// <summary>
    /// A row is a hop. Rows with too few steps to show a noise floor are pooled with the rest of their step size.
    /// </summary>
    private static IEnumerable<SweepRow[]> Pools(SweepRow[] rows)
    {
        static bool IsShort(SweepRow row) => row.Steps < NoiseFloor.FewestCells;
        int first = 0;
        while (first < rows.Length)
        {
            int end = first + 1;
            while (
                end < rows.Length
                && IsShort(rows[first])
                && IsShort(rows[end])
                && rows[end].StepHz == rows[first].StepHz
            )
            {
                end++;
            }
            yield return rows[first..end];
            first = end;
        }
    }

    private void AddSteps(SweepRow row)
    {
        _rowStarts[row] = _steps.Count;
        for (int step = 0; step < row.Steps; step++)
        {
            _steps.Add(new((long)Math.Round(row.StepCenterHz(step)), row.StepHz));
        }
    }

    private void AddHop(SweepRow[] pooled, StepCombiner? combiner)
    {
        int first = _rowStarts[pooled[0]];
        int count = pooled.Sum(row => row.Steps);
        if (count < NoiseFloor.FewestCells && Layout.Bands.Any(band => band.Threshold.OverNoise))
        {
            throw new InputException(
                $"With only {Quantity.Count(count, "frequency step")} in a sweep, "
                    + "no noise floor can be found. Give a fixed level with --threshold."
            );
        }
        long centerHz = (_steps[first].FrequencyHz + _steps[first + count - 1].FrequencyHz) / 2;
        LogGroup[] groups =
        [
            .. GroupsWithin(first, count, combiner)
                .Select(group => new LogGroup(new(Layout.Add(centerHz, group)), combiner?.For(group.Channels))),
        ];
        if (groups.Length > 0)
        {
            int rolledOffSteps = pooled.Length == 1 ? pooled[0].RolledOffSteps : 0;
            _hops.Add(new(first, count, rolledOffSteps, pooled[0], groups));
        }
    }

    private IEnumerable<ChannelGroup> GroupsWithin(int firstStep, int steps, StepCombiner? combiner)
    {
        if (combiner is null)
        {
            return [new(Layout.Bands[0], [.. _steps.GetRange(firstStep, steps)])];
        }
        bool IsWithin(Channel channel) =>
            combiner.MiddleStep(channel) is { } step && step >= firstStep && step < firstStep + steps;
        return Layout.Bands.SelectMany(band =>
            band.Channels.Where(IsWithin)
                .GroupBy(channel => channel.BandwidthHz)
                .Select(sameWidth => new ChannelGroup(band, [.. sameWidth]))
        );
    }

    private void Fill(LogHop hop)
    {
        ReadOnlySpan<float> ownStepsDb = _stepsDb.AsSpan(hop.FirstStep, hop.Steps);
        // A row that is missing or wholly unreadable was not observed.
        bool isObserved = AnyReadable(ownStepsDb);
        NoiseFloor? floor = FloorOf(hop.Row, ownStepsDb[hop.RolledOffSteps..^hop.RolledOffSteps]);
        foreach (var (levels, shares) in hop.Groups)
        {
            if (shares is null)
            {
                ownStepsDb.CopyTo(levels.LevelsDb);
            }
            else
            {
                StepCombiner.Sum(shares, _stepsDb, levels.LevelsDb);
            }
            double widthHz = levels.Group.BandwidthHz;
            double noiseWidthHz = Math.Max(hop.Row.StepHz, Math.Min(hop.Row.FilterHz, widthHz));
            levels.NoiseDb = floor is null
                ? double.NaN
                : Decibels.FromPower(floor.Value.Power * widthHz / noiseWidthHz);
            levels.IsFloorCrowded = floor?.Crowded ?? false;
            levels.IsObserved = isObserved;
        }
    }

    private NoiseFloor? FloorOf(SweepRow row, ReadOnlySpan<float> stepsDb)
    {
        int count = 0;
        foreach (float levelDb in stepsDb)
        {
            if (!float.IsNaN(levelDb))
            {
                _cells[count++] = levelDb;
            }
        }
        bool hasEnough = count >= NoiseFloor.FewestCells * 3 / 4;
        return hasEnough ? NoiseFloor.EstimateFromDb(_cells.AsSpan(0, count), row.Averages, row.AveragesAssumed) : null;
    }

    private sealed record LogHop(int FirstStep, int Steps, int RolledOffSteps, SweepRow Row, LogGroup[] Groups);

    /// <param name="Shares">Null where each step is a channel.</param>
    private sealed record LogGroup(GroupLevels Levels, StepShare[][]? Shares);
}
