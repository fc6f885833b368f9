using EdgeOccupancy.Core.Calibrating;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Core.Measuring;

/// <summary>The latest observation of a group of channels, calibrated. The levels are valid only during the call.</summary>
internal delegate void LevelWatcher(ChannelGroup group, in Visit visit, ReadOnlySpan<float> levelsDb);

/// <summary>What every record of a measurement says about itself, and where records go.</summary>
/// <param name="Clock">Gives the stamp for an interval that starts at the given time.</param>
/// <param name="Emit">Called on the measuring thread, so for a live receiver it must not wait.</param>
internal sealed record RecordContext(int IntervalS, Source Source, Site Site, Func<DateTime, ClockStamp> Clock, Action<IntervalRecord> Emit)
{
    public Calibration Calibration { get; init; } = Calibration.None;

    public Timing.Schedule? Schedule { get; init; }

    public LevelWatcher? Watcher { get; init; }

    public Source RecordedSource => Source.CalibratedBy(Calibration);
}

/// <summary>Keeps one UTC-aligned interval open, and closes it into one record per band.</summary>
internal sealed class IntervalRecorder
{
    private readonly ILookup<Band, HopRecorder> _bands;
    private DateTime _start, _end;

    /// <summary>Channels of <paramref name="bands"/> that no hop holds are recorded as never observed, rather than left out.</summary>
    public IntervalRecorder(RecordContext context, IEnumerable<Band> bands, IReadOnlyList<HopRecorder> hops)
    {
        Context = context;
        foreach (HopRecorder hop in hops)
        {
            hop.Join(context);
        }
        HashSet<Channel> observed = [.. hops.SelectMany(hop => hop.Group.Channels)];
        HopRecorder[] unobserved =
        [
            .. bands.SelectMany(band => band.Channels.Except(observed).GroupBy(channel => channel.BandwidthHz)
                .Select(same => new HopRecorder(0, new(band, [.. same]), default))),
        ];
        UnobservedChannels = unobserved.Sum(hop => hop.Group.Channels.Length);
        _bands = hops.Concat(unobserved).ToLookup(hop => hop.Group.Band);
    }

    public RecordContext Context { get; set; }

    public int UnobservedChannels { get; }

    /// <summary>Opens the interval that holds <paramref name="time"/>, closing any other.</summary>
    public void MoveTo(DateTime time)
    {
        if (time < _start || time >= _end)
        {
            Close();
            _start = UtcTime.Floor(time, Context.IntervalS);
            _end = _start.AddSeconds(Context.IntervalS);
        }
    }

    public void Close()
    {
        if (_start == _end)
        {
            return;
        }
        _end = _start;
        foreach (IGrouping<Band, HopRecorder> band in _bands)
        {
            HopRecord[] hops = [.. band.SelectMany(hop => hop.Take(_start, Context.IntervalS))];
            Context.Emit(new(band.Key.Info, _start, Context.IntervalS, Context.RecordedSource, Context.Site, Context.Clock(_start), hops) { Schedule = Context.Schedule });
        }
    }
}
