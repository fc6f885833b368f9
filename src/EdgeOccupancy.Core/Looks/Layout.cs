using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Looks;

/// <summary>How often looks come.</summary>
/// <param name="ExpectedS">The revisit time to assume until one is measured.</param>
/// <param name="StampResolutionS">How coarse the timestamps are: a second in most logs.</param>
internal readonly record struct Cadence(double ExpectedS, double StampResolutionS = 0);

/// <summary>Channels of one band and one width that are always seen together. They make one hop of a record.</summary>
/// <param name="Index">
/// Its place in <see cref="Layout.Groups"/>, by which a stage finds what it keeps of the group.
/// </param>
internal sealed record RecordedGroup(int Index, long CenterHz, Band Band, Channel[] Channels)
{
    /// <summary>What holds for a channel in every look, such as lying on a recording's centre.</summary>
    public Quality[] ChannelFlags { get; init; } = new Quality[Channels.Length];

    /// <summary>Groups with the same need are swept together. Files have none.</summary>
    public double NeedS { get; init; } = double.PositiveInfinity;

    public double BandwidthHz => Channels[0].BandwidthHz;
}

/// <summary>Which channels a source's looks hold. It does not change while a pipeline runs.</summary>
internal sealed class Layout(IReadOnlyList<Band> bands, Cadence cadence)
{
    private readonly List<RecordedGroup> _groups = [];
    private int _observedGroups = int.MaxValue;
    private double _loosestNeedS;

    public IReadOnlyList<Band> Bands => bands;

    public Cadence Cadence => cadence;

    public IReadOnlyList<RecordedGroup> Groups => _groups;

    /// <summary>How many channels of the bands no look holds.</summary>
    public int UnobservedChannels { get; private set; }

    public bool IsObserved(RecordedGroup group) => group.Index < _observedGroups;

    /// <summary>An empty value for each channel, by group.</summary>
    public T[][] PerChannel<T>() => [.. _groups.Select(group => new T[group.Channels.Length])];

    /// <summary>A look at every channel that showed nothing, because the receiver failed.</summary>
    public Look FailedLook() => new Look([.. _groups.Select(group => new GroupLevels(group))]).AsFailed();

    /// <summary>A group that cuts in on others comes sooner than a whole sweep takes.</summary>
    public Cadence CadenceOf(RecordedGroup group) =>
        group.NeedS < _loosestNeedS ? cadence with { ExpectedS = Math.Min(cadence.ExpectedS, group.NeedS) } : cadence;

    public RecordedGroup Add(
        long centerHz,
        ChannelGroup channels,
        Func<Channel, Quality>? flagsOf = null,
        double needS = double.PositiveInfinity
    )
    {
        RecordedGroup group = new(_groups.Count, centerHz, channels.Band, channels.Channels)
        {
            ChannelFlags = Array.ConvertAll(channels.Channels, channel => flagsOf?.Invoke(channel) ?? Quality.None),
            NeedS = needS,
        };
        _groups.Add(group);
        _loosestNeedS = IsObserved(group) ? Math.Max(_loosestNeedS, needS) : _loosestNeedS;
        return group;
    }

    /// <summary>Gives groups to the channels that no look holds, so that they are recorded as never observed.</summary>
    public void AddUnobserved()
    {
        _observedGroups = _groups.Count;
        HashSet<Channel> observed = [.. _groups.SelectMany(group => group.Channels)];
        foreach (Band band in bands)
        {
            foreach (var sameWidth in band.Channels.Except(observed).GroupBy(channel => channel.BandwidthHz))
            {
                UnobservedChannels += Add(centerHz: 0, new(band, [.. sameWidth])).Channels.Length;
            }
        }
    }
}
