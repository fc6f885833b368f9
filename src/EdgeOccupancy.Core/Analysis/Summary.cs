using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.Core.Analysis;

/// <param name="CoveredPct">
/// The share of <see cref="Coverage.DueS"/> for which the channel was being revisited normally.
/// </param>
internal sealed record ChannelSummary(ChannelInfo Channel, Tally Total, BusyHour BusyHour, double CoveredPct)
{
    /// <summary>The covered time in which the receiver doubted its own frequency.</summary>
    public double OffFrequencyS { get; init; }

    public bool InUse => Total.IsInUse;

    public Use Use => Usage.Of(Total);

    public Quality Flags
    {
        get
        {
            Quality others = Total.Flags & ~Quality.Partial;
            if (Total.Observations == 0)
            {
                return others | Quality.Gap;
            }
            return CoveredPct < 99 ? others | Quality.Partial : others;
        }
    }
}

/// <summary>Every channel over the whole period, from one pass over a timeline.</summary>
internal sealed class Summary
{
    /// <param name="alsoWatch">Sees each slice, so that other figures need no pass of their own.</param>
    public Summary(Timeline timeline, TimeZoneInfo zone, Action<Slice>? alsoWatch = null)
    {
        PerChannel<Tally> totals = new();
        PerChannel<double> offFrequencyS = new();
        BusyHours = new(timeline.Channels, timeline.StepS, zone);
        Coverage = new(timeline);
        foreach (Slice slice in timeline.Slices())
        {
            for (int channel = 0; channel < timeline.Channels.Count; channel++)
            {
                ref Tally cell = ref slice.Cells[channel];
                totals[channel].Add(cell);
                offFrequencyS[channel] += cell.Flags.HasFlag(Quality.OffFrequency) ? cell.Occupancy.CoveredS : 0;
            }
            BusyHours.Add(slice);
            Coverage.Add(slice);
            alsoWatch?.Invoke(slice);
        }
        BusyHours.Finish();
        Coverage.Finish();
        DurationS = timeline
            .Campaigns.Select(campaign => new Period(campaign.StartUtc, campaign.EndUtc).Within(Coverage.Measured))
            .Joined()
            .Sum(period => period.DurationS);
        Channels =
        [
            .. timeline.Channels.ByFrequency.Select(channel =>
                Summarise(channel, totals[channel.Index], offFrequencyS[channel.Index])
            ),
        ];
    }

    /// <summary>In rising order of frequency.</summary>
    public IReadOnlyList<ChannelSummary> Channels { get; }

    public BusyHours BusyHours { get; }

    public Coverage Coverage { get; }

    /// <summary>When the first observation began.</summary>
    public DateTime StartUtc => Coverage.Measured.StartUtc;

    /// <summary>One revisit after the last observation.</summary>
    public DateTime EndUtc => Coverage.Measured.EndUtc;

    /// <summary>How long the campaigns lasted, without the pauses between them.</summary>
    public double DurationS { get; }

    private ChannelSummary Summarise(ChannelInfo channel, Tally total, double offFrequencyS)
    {
        double coveredS = total.Occupancy.CoveredS;
        double coveredPct = coveredS > 0 ? 100 * coveredS / Math.Max(coveredS, Coverage.DueS) : 0;
        return new(channel, total, BusyHours.OfPeriod(channel.Index), coveredPct) { OffFrequencyS = offFrequencyS };
    }
}
