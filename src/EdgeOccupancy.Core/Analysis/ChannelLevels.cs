using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Analysis;

/// <summary>
/// Whoever is received within a range of levels (SM.1793 2.8.2). One transmitter may be several users, and several may
/// be one.
/// </summary>
internal sealed record User(LevelRange Range, double LevelDb, Occupancy Occupancy);

/// <summary>The time that one channel spent at each level.</summary>
internal sealed class ChannelLevels
{
    private double _transmissions;
    private double _classesHit;
    private double _busy;

    public LevelSums AllS { get; } = new();

    public LevelSums BusyS { get; } = new();

    /// <param name="spacingS">The time that one observation stands for.</param>
    public void Add(in ChannelRecord channel, double spacingS, int? thresholdDb)
    {
        int busy = thresholdDb is { } otherDb ? channel.Levels.CountAbove(otherDb) : channel.Busy;
        AllS.Add(channel.Levels, spacingS);
        BusyS.Add(channel.Levels, spacingS, busy);
        _busy += busy;
        _transmissions += channel.Rises;
        ReadOnlySpan<int> counts = channel.Levels.Counts.Span;
        for (int k = counts.Length - 1; busy > 0; k--)
        {
            _classesHit += Math.Sign(counts[k]);
            busy -= counts[k];
        }
    }

    /// <summary>The ranges of the clusters above the threshold, strongest first.</summary>
    /// <remarks>
    /// A transmission may keep its level throughout, so the independent draws are far fewer than the observations.
    /// </remarks>
    public LevelRange[] FindRanges(double thresholdDb) =>
        UserFinder.Find(
            BusyS,
            AllS.Total,
            thresholdDb,
            _busy,
            draws: Math.Min(_busy, Math.Max(_transmissions, _classesHit / 4))
        );

    /// <param name="whole">The same channel over the same time.</param>
    public User[] Users(IEnumerable<LevelRange> ranges, Occupancy whole) =>
        [
            .. ranges.Select(range => new User(
                range,
                BusyS.MeanDb(range.AboveDb, range.UpToDb),
                whole with
                {
                    BusyS = Math.Min(whole.BusyS, BusyS.Between(range.AboveDb, range.UpToDb)),
                    BlindS = whole.CoveredS,
                }
            )),
        ];
}

/// <summary>Gathers <see cref="ChannelLevels"/> for every channel.</summary>
internal sealed class LevelWatch(int? thresholdDb)
{
    private readonly List<ChannelLevels> _channels = [];

    public ChannelLevels this[int index]
    {
        get
        {
            while (_channels.Count <= index)
            {
                _channels.Add(new());
            }
            return _channels[index];
        }
    }

    public void Add(Slice slice)
    {
        foreach (IndexedHop each in slice.Hops.Where(each => each.Hop.Visits > 0))
        {
            for (int place = 0; place < each.Indexes.Length; place++)
            {
                ref readonly ChannelRecord channel = ref each.Hop.Channels[place];
                double spacingS = Occupancy.SpacingS(each.Hop, channel) * each.WeightOf(place);
                this[each.Indexes[place]].Add(channel, spacingS, thresholdDb);
            }
        }
    }
}
