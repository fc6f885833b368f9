namespace EdgeOccupancy.Core.Plans;

/// <summary>
/// Places the hops of the cross-check's other tunings, so that each channel is seen from centres far apart.
/// </summary>
internal sealed class Retuning(HopPlan plan)
{
    /// <summary>The share by which a round may have more hops than the plan needs.</summary>
    private const double SpareHopShare = 0.04;

    /// <summary>
    /// As shares of the usable span: a distance between centres that is ample, and the least that is of use.
    /// </summary>
    private const double AmpleShare = 1 / 6.0;
    private const double LeastShare = 1 / 40.0;

    /// <summary>A hop that is full can move only by taking in this much more of the roll-off.</summary>
    private const double StretchShare = 1 / 32.0;

    private readonly double _spanHz = plan.SpanHz;
    private readonly Dictionary<Channel, List<long>> _centersHz = plan
        .Hops.Where(hop => hop.Slice is null)
        .SelectMany(hop => hop.Channels.Select(channel => (Channel: channel, hop.CenterHz)))
        .ToDictionary(each => each.Channel, each => new List<long> { each.CenterHz });
    private int _spareHops = (int)(SpareHopShare * HopPlan.CrossCheckTunings * plan.Hops.Count);

    /// <summary>The hops of one more tuning, but for the slices of wide channels, which do not move.</summary>
    /// <param name="firstShare">
    /// Where hops adjoin, the first takes only this share of a span, which shifts all others.
    /// </param>
    public List<PlacedHop> Next(double firstShare) =>
        [.. Runs().SelectMany(run => Staggered(run, firstShare).Select(channels => Place(channels, run[0].NeedS)))];

    private static BandChannel[] ChannelsOf(Hop hop) =>
        [.. hop.Groups.SelectMany(group => group.Channels.Select(channel => new BandChannel(group.Band, channel)))];

    /// <summary>The hops that adjoin, run by run.</summary>
    private List<List<Hop>> Runs()
    {
        List<List<Hop>> runs = [];
        foreach (Hop hop in plan.Hops.Where(hop => hop.Slice is null))
        {
            if (runs.Count == 0 || !Adjoin(runs[^1][^1], hop))
            {
                runs.Add([]);
            }
            runs[^1].Add(hop);
        }
        return runs;
    }

    private bool Adjoin(Hop lower, Hop upper)
    {
        double gapHz = upper.Channels.Min(channel => channel.LowHz) - lower.Channels.Max(channel => channel.HighHz);
        return lower.Antenna == upper.Antenna && lower.NeedS == upper.NeedS && gapHz < _spanHz / 4;
    }

    private List<BandChannel[]> Staggered(List<Hop> run, double firstShare)
    {
        List<BandChannel[]> unchanged = run.ConvertAll(ChannelsOf);
        BandChannel[] all = [.. unchanged.SelectMany(channels => channels)];
        double firstEndsHz = all.Min(each => each.Channel.LowHz) + (firstShare * _spanHz);
        ILookup<bool, BandChannel> isInFirst = all.ToLookup(each => each.Channel.HighHz <= firstEndsHz);
        if (run.Count == 1 || !isInFirst[true].Any())
        {
            return unchanged;
        }
        List<BandChannel[]> staggered =
        [
            [.. isInFirst[true]],
            .. HopPlacement.Place(isInFirst[false], _spanHz).Select(hop => hop.Channels),
        ];
        int extraHops = Math.Max(0, staggered.Count - run.Count);
        if (extraHops > _spareHops)
        {
            return unchanged;
        }
        _spareHops -= extraHops;
        return staggered;
    }

    private PlacedHop Place(BandChannel[] channels, double needS)
    {
        long[] takenHz = [.. channels.SelectMany(each => _centersHz[each.Channel]).Distinct()];
        double Distance(double hz) => takenHz.Min(other => Math.Abs(hz - other));
        double centerHz = BestCenterHz(channels, _spanHz / 2, Distance);
        if (Distance(centerHz) < LeastShare * _spanHz)
        {
            centerHz = BestCenterHz(channels, (0.5 + StretchShare) * _spanHz, Distance);
        }
        long roundedHz = (long)Math.Round(centerHz);
        Array.ForEach(channels, each => _centersHz[each.Channel].Add(roundedHz));
        return new(roundedHz, channels) { NeedS = needS };
    }

    /// <summary>More centres to try, since a wide gap between channels offers only its ends and its middle.</summary>
    private static IEnumerable<(double Hz, double ClearanceHz)> Between(
        BandChannel[] channels,
        double fromHz,
        double toHz
    )
    {
        const int Trials = 32;
        foreach (
            double hz in Enumerable
                .Range(1, Trials - 1)
                .Select(trial => double.Lerp(fromHz, toHz, (double)trial / Trials))
        )
        {
            yield return (hz, channels.Min(each => Math.Max(each.Channel.LowHz - hz, hz - each.Channel.HighHz)));
        }
    }

    /// <summary>
    /// On no channel, far from the other tunings, and else near the middle, away from what lies outside the band.
    /// </summary>
    private double BestCenterHz(BandChannel[] channels, double reachHz, Func<double, double> distance)
    {
        double lowHz = channels.Min(each => each.Channel.LowHz);
        double highHz = channels.Max(each => each.Channel.HighHz);
        double toHz = lowHz + reachHz;
        double fromHz = Math.Min(highHz - reachHz, toHz);
        return HopPlacement
            .Centers(channels, fromHz, toHz)
            .Where(center => center.ClearanceHz >= -HopPlacement.RoundingHz)
            .Concat(Between(channels, fromHz, toHz))
            .OrderByDescending(center => center.ClearanceHz >= -HopPlacement.RoundingHz)
            .ThenByDescending(center => Math.Min(distance(center.Hz), AmpleShare * _spanHz))
            .ThenByDescending(center => HopPlacement.UsefulClearanceHz(center.ClearanceHz))
            .ThenBy(center => Math.Abs(center.Hz - ((lowHz + highHz) / 2)))
            .First()
            .Hz;
    }
}
