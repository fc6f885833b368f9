using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Analysis.RollUps;

/// <summary>
/// A transmission that goes on from one record into the next counts once. Where one of the two had expired before the
/// other came, the hours' joined records still tell how each stretch began and ended.
/// </summary>
internal static class Seams
{
    /// <param name="parts">Of one hour, with their records and channels. No entry is in two of them.</param>
    /// <param name="before">The joined records of the hour before.</param>
    public static RollUp Join(RollUp[] parts, IEnumerable<PackedRecord> before)
    {
        RollUp hour = parts is [var only] ? only : WithClockHours(RollUp.Sum(parts[0].StartUtc, RollUp.HourS, parts));
        ChannelTable channels = new();
        PerChannel<Tally>[] apart = Array.ConvertAll(parts, part => Merged(channels, before: [], part.Records));
        PerChannel<Tally> together = Merged(channels, before: [], hour.Records);
        PerChannel<Tally> following = Merged(channels, before, hour.Records);
        Figures Recounted(int index, Figures figures)
        {
            // Nothing tells how parts that overlap in time fit together.
            if (parts.Length > 1 && together[index].Flags.HasFlag(Quality.Overlap))
            {
                return figures with { Following = Blind(figures.Following), Alone = Blind(figures.Alone) };
            }
            long seamsWithin = apart.Sum(cells => cells[index].Transmissions) - together[index].Transmissions;
            long seamsAtStart = together[index].Transmissions - following[index].Transmissions;
            long alone = figures.Alone.Transmissions - seamsWithin;
            return figures with
            {
                Following = figures.Following.WithTransmissions(alone - seamsAtStart),
                Alone = figures.Alone.WithTransmissions(alone),
            };
        }
        return hour with
        {
            Channels = hour.Channels.ConvertAll(each =>
                (each.Channel, Recounted(channels.IndexOf(each.Channel), each.Figures))
            ),
        };
    }

    /// <summary>Each part's busy hours lack the other parts, and only the whole clock hour can still be added up.</summary>
    private static RollUp WithClockHours(RollUp hour)
    {
        ChannelTable channels = new();
        Slice slice = new(RollUp.HourS) { StartUtc = hour.StartUtc };
        hour.AddTo(slice, channels, fromUtc: null);
        BusyHours busy = new(channels, RollUp.HourS, TimeZoneInfo.Utc);
        busy.Add(slice);
        busy.Finish();
        Figures WithClockHour(ChannelInfo channel, Figures figures)
        {
            HourCandidate candidate = busy.CandidateOfPeriod(channels.IndexOf(channel));
            return figures with { HourFollowing = candidate, HourAlone = candidate };
        }
        return hour with
        {
            Channels = hour.Channels.ConvertAll(each => (each.Channel, WithClockHour(each.Channel, each.Figures))),
        };
    }

    /// <summary>With all its time, and its changes of state unknown.</summary>
    private static Tally Blind(Tally tally)
    {
        tally.ShareWithOthers(weight: 1);
        return tally;
    }

    private static PerChannel<Tally> Merged(
        ChannelTable channels,
        IEnumerable<PackedRecord> before,
        IEnumerable<PackedRecord> within
    )
    {
        SliceMerger merger = new(channels, thresholdDb: null);
        Slice slice = new(RollUp.HourS);
        merger.Fill(slice, before.Select(packed => packed.TryUnpack()).OfType<IntervalRecord>());
        merger.Fill(slice, within.Select(packed => packed.TryUnpack()).OfType<IntervalRecord>());
        return slice.Cells;
    }
}
