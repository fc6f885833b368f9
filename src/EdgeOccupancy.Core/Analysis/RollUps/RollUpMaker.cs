using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Core.Analysis.RollUps;

/// <summary>Makes an hour's roll-up, by the same merge as every table and report.</summary>
internal sealed class RollUpMaker
{
    /// <summary>With shorter intervals, a day would have too many steps to keep.</summary>
    private const int ShortestKeptStepS = 300;

    private readonly ChannelTable _channels = new();
    private readonly PerChannel<Figures> _sums = new();
    private readonly List<(DateTime StartUtc, FrequencySet Frequencies, Figures Figures)> _steps = [];

    private RollUpMaker(
        IEnumerable<IntervalRecord> before,
        IEnumerable<IntervalRecord> within,
        DateTime startUtc,
        int stepS
    )
    {
        // The hour's own channels are numbered first, so that they have the names and bands of its own records.
        foreach (IntervalRecord record in SliceMerger.InOrder(within))
        {
            record.Hops.ToList().ForEach(hop => _channels.IndexesOf(record, hop));
        }
        SliceMerger merger = new(_channels, thresholdDb: null);
        BusyHours following = new(_channels, stepS, TimeZoneInfo.Utc);
        BusyHours alone = new(_channels, stepS, TimeZoneInfo.Utc);
        Slice slice = new(stepS);
        Slice lone = new(stepS);
        bool hasBegun = false;
        foreach (var step in before.Concat(within).GroupBy(record => UtcTime.Floor(record.StartUtc, stepS)))
        {
            slice.StartUtc = step.Key;
            lone.StartUtc = step.Key;
            merger.Fill(slice, step);
            following.Add(slice);
            if (step.Key < startUtc)
            {
                continue;
            }
            if (!hasBegun)
            {
                following.BeginPeriod();
            }
            new SliceMerger(_channels, thresholdDb: null).Fill(lone, step);
            alone.Add(hasBegun ? slice : lone);
            AddStep(slice, lone, isFirst: !hasBegun);
            hasBegun = true;
        }
        following.Finish();
        alone.Finish();
        for (int channel = 0; channel < _channels.Count; channel++)
        {
            _sums[channel] = _sums[channel] with
            {
                HourFollowing = following.CandidateOfPeriod(channel),
                HourAlone = alone.CandidateOfPeriod(channel),
            };
        }
    }

    private IEnumerable<ChannelInfo> Listed =>
        _channels.ByFrequency.Where(channel => _sums[channel.Index].Following.Listed);

    /// <param name="before">The records of the hour before, in order of time.</param>
    /// <param name="within">Those of the hour itself, in order of time. There is at least one.</param>
    public static RollUp Of(
        DateTime startUtc,
        IReadOnlyList<IntervalRecord> before,
        IReadOnlyList<IntervalRecord> within
    )
    {
        static (string Name, string LevelUnit) BandOf(IntervalRecord record) =>
            (record.Band.Name, record.Source.LevelUnit);
        int stepS = before.Concat(within).Select(record => record.DurationS).Aggregate(Timeline.LeastCommonMultiple);
        RollUpMaker all = new(before, within, startUtc, stepS);

        // A band is compared by itself, also where another has some of its channels.
        bool hasOneBand = before.Concat(within).DistinctBy(BandOf).Count() == 1;
        List<BandFigures> bands = [];
        List<(DateTime StartUtc, BandFigures Band)> steps = [];
        foreach (var band in within.GroupBy(BandOf))
        {
            RollUpMaker own = hasOneBand
                ? all
                : new(before.Where(record => BandOf(record) == band.Key), band, startUtc, stepS);
            BandFigures whole = own.Whole(band.Key.Name, band.Key.LevelUnit);
            bands.Add(whole);
            steps.AddRange(
                own._steps.Select(step =>
                    (step.StartUtc, whole with { Frequencies = step.Frequencies, Figures = step.Figures })
                )
            );
        }
        var where = Whereabouts.Over(within.Select(record => new Whereabouts(record.Site)));
        bool keepsSteps =
            stepS >= ShortestKeptStepS
            && !where.HasMoved
            && within.All(record => record.DurationS == stepS)
            && steps.TrueForAll(step =>
                bands.Exists(band => band.Name == step.Band.Name && band.HasSameChannels(step.Band))
            );
        RollUp Step(IGrouping<DateTime, BandFigures> same) =>
            new(same.Key, stepS, stepS, new(same.Key, same.Key), where, [.. same]);
        return new(startUtc, RollUp.HourS, stepS, new(within[0].StartUtc, within[^1].StartUtc), where, bands)
        {
            Channels = [.. all.Listed.Select(channel => (channel, all._sums[channel.Index]))],
            Steps = keepsSteps
                ? [.. steps.GroupBy(step => step.StartUtc, step => step.Band).OrderBy(same => same.Key).Select(Step)]
                : [],
            Records = HourRecords.Of(startUtc, within),
            Entries = within
                .Select(record => new SequenceRange(record.Id.Stream, record.Id.Sequence, record.Id.Sequence))
                .Joined(),
        };
    }

    private void AddStep(Slice slice, Slice lone, bool isFirst)
    {
        Figures all = default;
        List<long> frequenciesHz = [];
        foreach (ChannelInfo channel in _channels.ByFrequency.Where(channel => slice.Cells[channel.Index].Listed))
        {
            Figures cell = new(slice.Cells[channel.Index], lone.Cells[channel.Index]);
            _sums[channel.Index] = _sums[channel.Index].Plus(cell, isFirst);
            all = all.Plus(cell, isAtStart: true);
            frequenciesHz.Add(channel.FrequencyHz);
        }
        _steps.Add((slice.StartUtc, FrequencySet.Of(frequenciesHz), all));
    }

    private BandFigures Whole(string name, string levelUnit)
    {
        Figures sum = _steps
            .Index()
            .Aggregate(default(Figures), (total, step) => total.Plus(step.Item.Figures, isAtStart: step.Index == 0));
        double bandwidthHz = Listed.Select(channel => channel.BandwidthHz).Distinct().ToArray() is [var only]
            ? only
            : double.NaN;
        return new(name, levelUnit, FrequencySet.Of(Listed.Select(channel => channel.FrequencyHz)), bandwidthHz, sum);
    }
}
