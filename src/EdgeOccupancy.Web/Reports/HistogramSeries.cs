using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Records.Encoding;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Web.Reports;

/// <summary>
/// One channel's level histograms over time, from which the page applies another threshold and tells users apart.
/// Each step that was looked at is a run of varints: steps since the last, covered milliseconds, masked milliseconds,
/// busy count, first class, number of classes, counts. A step that was masked throughout has no classes.
/// </summary>
internal sealed class HistogramSeries(int stepS)
{
    private readonly VarintWriter _bytes = new();
    private long _openStep;
    private long _lastStep;
    private long _busy;
    private double _coveredS;
    private double _maskedS;

    public int StepS => stepS;

    public ReadOnlyMemory<byte> Bytes => _bytes.Written;

    /// <summary>Of the open step.</summary>
    public LevelSums Counts { get; } = new();

    public void Open(DateTime startUtc, in Tally cell)
    {
        long step = UtcTime.UnixS(startUtc) / stepS;
        if (step != _openStep)
        {
            Close();
            _openStep = step;
        }
        _busy += cell.Busy;
        _coveredS += cell.Occupancy.CoveredS;
        _maskedS += cell.Occupancy.MaskedS;
    }

    public void Close()
    {
        ReadOnlySpan<double> counts = Counts.Sums;
        int first = counts.IndexOfAnyExcept(0);
        bool isObserved = first >= 0;
        if (isObserved || _maskedS > 0)
        {
            counts = isObserved ? counts[first..(counts.LastIndexOfAnyExcept(0) + 1)] : [];
            _bytes.Add(_openStep - _lastStep);
            _bytes.Add(isObserved ? (long)Math.Max(1, Math.Round(1000 * _coveredS)) : 0);
            _bytes.Add((long)Math.Round(1000 * _maskedS));
            _bytes.Add(_busy);
            _bytes.AddSigned(Counts.FirstClassDb + first);
            _bytes.Add(counts.Length);
            foreach (double count in counts)
            {
                _bytes.Add((long)count);
            }
            _lastStep = _openStep;
        }
        Counts.Clear();
        _busy = 0;
        _coveredS = 0;
        _maskedS = 0;
    }
}

/// <param name="stepOf">Each channel's time step.</param>
internal sealed class HistogramWatch(Timeline timeline, Func<ChannelInfo, int> stepOf)
{
    private readonly List<HistogramSeries> _series = [];

    public HistogramSeries this[int index] => _series[index];

    public void Add(Slice slice)
    {
        for (int channel = 0; channel < timeline.Channels.Count; channel++)
        {
            if (channel == _series.Count)
            {
                _series.Add(new(stepOf(timeline.Channels[channel])));
            }
            _series[channel].Open(slice.StartUtc, slice.Cells[channel]);
        }
        foreach (var (_, hop, indexes) in slice.Hops)
        {
            for (int k = 0; k < indexes.Length; k++)
            {
                _series[indexes[k]].Counts.Add(hop.Channels[k].Levels, 1);
            }
        }
    }

    public void Finish() => _series.ForEach(series => series.Close());
}
