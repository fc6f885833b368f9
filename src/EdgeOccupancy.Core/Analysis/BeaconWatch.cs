namespace EdgeOccupancy.Core.Analysis;

/// <summary>
/// How far the level of each reference beacon moved, which is how far the propagation did (SM.1793 2.8.4).
/// </summary>
internal sealed class BeaconWatch
{
    /// <summary>The lowest and highest mean of an interval, by <see cref="ChannelInfo.Index"/>.</summary>
    public Dictionary<int, (double LowDb, double HighDb)> Ranges { get; } = [];

    public void Add(Slice slice)
    {
        foreach (var (_, hop, indexes) in slice.Hops.Where(each => each.Record.Band.Beacon))
        {
            foreach (var (channel, index) in hop.Channels.Zip(indexes).Where(each => each.First.Observations > 0))
            {
                LevelSums levels = new();
                levels.Add(channel.Levels, 1);
                double meanDb = levels.MeanDb(LevelRange.All.AboveDb, LevelRange.All.UpToDb);
                var (lowDb, highDb) = Ranges.GetValueOrDefault(index, (meanDb, meanDb));
                Ranges[index] = (Math.Min(lowDb, meanDb), Math.Max(highDb, meanDb));
            }
        }
    }
}
