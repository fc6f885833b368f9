namespace EdgeOccupancy.Core.Plans;

internal static class Rasters
{
    /// <summary>
    /// Splits channels into runs that are side by side and of one width, which is how analysers sweep and how SM.1809
    /// lists them.
    /// </summary>
    public static List<Channel[]> Of(IEnumerable<Channel> channels)
    {
        List<List<Channel>> runs = [];
        foreach (Channel channel in channels.OrderBy(channel => channel.FrequencyHz))
        {
            if (
                runs is not [.., var run]
                || run[0].BandwidthHz != channel.BandwidthHz
                || Math.Abs(channel.FrequencyHz - run[0].FrequencyHz - (run.Count * channel.BandwidthHz))
                    > 2 * HopPlacement.RoundingHz
            )
            {
                runs.Add([]);
            }
            runs[^1].Add(channel);
        }
        return runs.ConvertAll(run => run.ToArray());
    }
}
