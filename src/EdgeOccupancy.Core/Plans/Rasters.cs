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
            if (runs.Count == 0 || !Continues(runs[^1], channel))
            {
                runs.Add([]);
            }
            runs[^1].Add(channel);
        }
        return runs.ConvertAll(run => run.ToArray());
    }

    private static bool Continues(List<Channel> run, Channel channel)
    {
        double offRasterHz = Math.Abs(channel.FrequencyHz - run[0].FrequencyHz - (run.Count * channel.BandwidthHz));
        return run[0].BandwidthHz == channel.BandwidthHz && offRasterHz <= 2 * HopPlacement.RoundingHz;
    }
}
