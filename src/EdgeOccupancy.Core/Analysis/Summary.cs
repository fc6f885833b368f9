using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Analysis;

/// <param name="CoveredPct">The share of the period for which the channel was being revisited normally.</param>
internal sealed record ChannelSummary(ChannelInfo Channel, Tally Total, BusyHour BusyHour, double CoveredPct)
{
    /// <summary>More than noise alone would give.</summary>
    public bool InUse => Total.Occupancy.Percent >= 0.1 && Total.Busy >= 2;

    public Quality Flags => (Total.Flags & ~Quality.Partial) | (Total.Observations == 0 ? Quality.Gap : CoveredPct < 99 ? Quality.Partial : 0);
}

/// <summary>Every channel over the whole period, from one pass over a timeline.</summary>
internal sealed class Summary
{
    /// <param name="alsoWatch">Sees each slice, so that other figures need no pass of their own.</param>
    public Summary(Timeline timeline, TimeZoneInfo zone, Action<Slice>? alsoWatch = null)
    {
        PerChannel<Tally> totals = new();
        BusyHours = new(timeline, zone);
        foreach (Slice slice in timeline.Slices())
        {
            for (int channel = 0; channel < timeline.Channels.Count; channel++)
            {
                totals[channel].Add(slice.Cells[channel]);
            }
            BusyHours.Add(slice);
            slice.Hops.ForEach(Widen);
            alsoWatch?.Invoke(slice);
        }
        BusyHours.Finish();
        if (StartUtc > EndUtc)
        {
            (StartUtc, EndUtc) = (timeline.StartUtc, timeline.EndUtc);
        }
        DurationS = (EndUtc - StartUtc).TotalSeconds - timeline.Campaigns.Zip(timeline.Campaigns.Skip(1), (earlier, later) =>
            earlier.EndUtc > StartUtc && later.StartUtc < EndUtc ? (later.StartUtc - earlier.EndUtc).TotalSeconds : 0).Sum();
        Channels =
        [
            .. timeline.Channels.ByFrequency.Select(channel => new ChannelSummary(
                channel, totals[channel.Index], BusyHours.OfPeriod[channel.Index], Math.Min(100, 100 * totals[channel.Index].Occupancy.CoveredS / DurationS))),
        ];
    }

    /// <summary>In rising order of frequency.</summary>
    public IReadOnlyList<ChannelSummary> Channels { get; }

    public BusyHours BusyHours { get; }

    /// <summary>When the first observation began.</summary>
    public DateTime StartUtc { get; private set; } = DateTime.MaxValue;

    /// <summary>One revisit after the last observation.</summary>
    public DateTime EndUtc { get; private set; }

    /// <summary>Without the pauses between campaigns.</summary>
    public double DurationS { get; }

    private void Widen(IndexedHop each)
    {
        var (record, hop, _) = each;
        // Time spent with a faulty receiver belongs to the period, or a dead last day would count as full coverage.
        bool faulty = hop.Flags.HasFlag(Quality.ReceiverFault) && hop.Visits == 0;
        if (hop.Visits > 0 || faulty)
        {
            DateTime start = record.StartUtc.AddSeconds(hop.FirstVisitS);
            DateTime end = record.StartUtc.AddSeconds(faulty ? record.DurationS : Math.Min(record.DurationS, hop.LastVisitS + Occupancy.SpacingS(hop)));
            StartUtc = start < StartUtc ? start : StartUtc;
            EndUtc = end > EndUtc ? end : EndUtc;
        }
    }
}
