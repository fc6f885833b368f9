namespace EdgeOccupancy.Core.Plans;

internal readonly record struct BandChannel(Band Band, Channel Channel);

internal sealed record PlacedHop(long CenterHz, BandChannel[] Channels, ChannelSlice? Slice = null)
{
    public double NeedS { get; init; } = double.PositiveInfinity;
}

/// <summary>
/// Covers channels with the fewest hops whose centres, where the receiver's DC spike is, fall on no channel.
/// </summary>
internal static class HopPlacement
{
    /// <summary>Channel centres are rounded to whole hertz, so adjacent edges may differ by this much.</summary>
    public const double RoundingHz = 1;

    /// <summary>Spurs near the centre have died away at this distance.</summary>
    private const double AmpleClearanceHz = 50_000;

    /// <param name="channels">None is wider than <paramref name="spanHz"/>.</param>
    public static IEnumerable<PlacedHop> Place(IEnumerable<BandChannel> channels, double spanHz)
    {
        double reachHz = spanHz / 2;
        List<BandChannel> waiting = [.. channels.OrderBy(each => each.Channel.LowHz)];
        while (waiting.Count > 0)
        {
            // The lowest channel must go in some hop; the highest centre that still reaches it takes the most others
            // along.
            Channel lowest = waiting[0].Channel;
            BandChannel[] near = [.. waiting.TakeWhile(each => each.Channel.LowHz < lowest.LowHz + spanHz)];
            double highestCenterHz = Centers(near, lowest.HighHz - reachHz, lowest.LowHz + reachHz)
                .Where(center => center.ClearanceHz >= -RoundingHz)
                .Select(center => center.Hz)
                .DefaultIfEmpty(lowest.LowHz + reachHz)
                .Max();
            var fits = near.ToLookup(each => each.Channel.HighHz <= highestCenterHz + reachHz + RoundingHz);
            BandChannel[] taken = [.. fits[true]];
            waiting.RemoveRange(0, near.Length);
            waiting.InsertRange(0, fits[false]);

            double topHz = taken.Max(each => each.Channel.HighHz);
            double middleHz = (lowest.LowHz + topHz) / 2;
            double centerHz = Centers(taken, topHz - reachHz, lowest.LowHz + reachHz)
                .OrderByDescending(center => UsefulClearanceHz(center.ClearanceHz))
                .ThenBy(center => Math.Abs(center.Hz - middleHz))
                .First()
                .Hz;
            yield return new((long)Math.Round(centerHz), taken);
        }
    }

    /// <summary>More than is ample counts no more.</summary>
    public static double UsefulClearanceHz(double clearanceHz) =>
        Math.Abs(clearanceHz) <= RoundingHz ? 0 : Math.Round(Math.Min(clearanceHz, AmpleClearanceHz));

    /// <summary>
    /// The centres worth trying within a range, each with its distance from the nearest channel: negative inside one.
    /// </summary>
    public static IEnumerable<(double Hz, double ClearanceHz)> Centers(
        BandChannel[] channels,
        double fromHz,
        double toHz
    )
    {
        Channel[] sorted =
        [
            .. channels
                .Select(each => each.Channel)
                .OrderByDescending(c => c.BandwidthHz)
                .DistinctBy(c => c.FrequencyHz)
                .OrderBy(c => c.FrequencyHz),
        ];
        fromHz = Math.Min(fromHz, toHz);
        for (int k = 0; k <= sorted.Length; k++)
        {
            double gapLowHz = k == 0 ? double.NegativeInfinity : sorted[k - 1].HighHz;
            double gapHighHz = k == sorted.Length ? double.PositiveInfinity : sorted[k].LowHz;
            if (gapLowHz > gapHighHz)
            {
                // Overlapping channels leave no gap; halfway between their carriers does least harm.
                gapLowHz = (sorted[k - 1].FrequencyHz + sorted[k].FrequencyHz) / 2.0;
                gapHighHz = gapLowHz;
            }
            double[] ideals =
            [
                fromHz,
                toHz,
                gapLowHz,
                gapHighHz,
                gapLowHz + AmpleClearanceHz,
                gapHighHz - AmpleClearanceHz,
                (gapLowHz + gapHighHz) / 2,
            ];
            foreach (double hz in ideals.Select(ideal => Math.Clamp(ideal, fromHz, toHz)))
            {
                yield return (hz, Math.Min(hz - gapLowHz, gapHighHz - hz));
            }
        }
    }
}
