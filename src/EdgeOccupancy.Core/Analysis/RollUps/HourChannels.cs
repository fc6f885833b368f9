using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Records.Figures;

namespace EdgeOccupancy.Core.Analysis.RollUps;

/// <summary>
/// Joins one channel of several records. A reader takes all looks of a record to stand for equal times, so the counts
/// of each part are scaled by the time that its looks stood for.
/// </summary>
internal static class HourChannels
{
    /// <param name="hops">Alike but for their counts, and in order of time.</param>
    /// <param name="place">Of the channel, in each of them.</param>
    public static ChannelRecord Joined(HopRecord[] hops, int place)
    {
        Quality flags = hops.Aggregate(Quality.None, (all, hop) => all | hop.Channels[place].Flags);
        Part[] parts = [.. hops.Select(hop => Part.Of(hop, place)).Where(part => part.Looks > 0)];
        if (parts is [])
        {
            return hops[0].Channels[place] with { Flags = flags };
        }
        double channelS = parts.Sum(part => part.Looks * part.LookS);
        double hopS = hops.Sum(HourRecords.VisitedS);
        // This flag says that the channel's looks cover all the time of its hop.
        bool coversHop = flags.HasFlag(Quality.LooksLeftOut) && channelS > hopS * (1 - 1e-9);
        double lookS = coversHop
            ? channelS / parts.Sum(part => (double)part.Looks)
            : hopS / hops.Sum(hop => (double)hop.Visits);
        double Scaled(Func<ChannelRecord, int> count) => parts.Sum(part => count(part.Channel) * part.LookS) / lookS;

        LevelHistogram levels = LevelsOf(parts, lookS);
        int observations = levels.CountAbove(LevelHistogram.LowestClassDb - 1);
        int busy = Math.Min(observations, Whole(Scaled(channel => channel.Busy)));
        FigureSums sums = SumsOf(parts, lookS, observations, visits: hops.Sum(hop => (long)hop.Visits));
        ChannelRecord[] channels = [.. parts.Select(part => part.Channel).Where(each => each.Observations > 0)];
        channels = channels is [] ? [parts[0].Channel] : channels;
        int risesBetween = channels.Zip(channels.Skip(1)).Count(pair => !pair.First.LastBusy && pair.Second.FirstBusy);
        return channels[0] with
        {
            Busy = busy,
            Spill = Math.Min(busy, Whole(Scaled(channel => channel.Spill))),
            Sums = sums,
            Rises = Math.Min(busy, channels.Sum(channel => channel.Rises) + risesBetween),
            Singles = Math.Min(observations, channels.Sum(channel => channel.Singles)),
            LastBusy = channels[^1].LastBusy,
            LevelMaxDb = channels.Max(channel => channel.LevelMaxDb),
            Flags = coversHop ? flags : flags & ~Quality.LooksLeftOut,
            Levels = levels,
        };
    }

    /// <summary>What was seen at all is never rounded away.</summary>
    private static int Whole(double count) => count > 0 ? Math.Max(1, (int)Math.Round(count)) : 0;

    /// <summary>A figure that some part lacks is left out. Rounding must not take a sum beyond what is possible.</summary>
    private static FigureSums SumsOf(Part[] parts, double lookS, int observations, long visits)
    {
        FigureSums sums = default;
        foreach (var (place, figure) in ChannelFigures.All.Index())
        {
            double scaled = parts.Sum(part => (part.Channel.Sums.Of(place) ?? double.NaN) * part.LookS) / lookS;
            long looks = place == ChannelFigures.Masked ? Math.Max(0, visits - observations) : visits;
            sums[place] = double.IsNaN(scaled) ? null : figure.WithinLimits((long)Math.Round(scaled), looks);
        }
        return sums;
    }

    /// <summary>The count above each level is rounded, so that the errors of the classes do not add up.</summary>
    private static LevelHistogram LevelsOf(Part[] parts, double lookS)
    {
        LevelSums sums = new();
        foreach (Part part in parts)
        {
            sums.Add(part.Channel.Levels, weight: part.LookS / lookS);
        }
        int[] counts = new int[sums.Sums.Length];
        double above = 0;
        for (int k = counts.Length - 1; k >= 0; k--)
        {
            counts[k] = Whole(above + sums.Sums[k]) - Whole(above);
            above += sums.Sums[k];
        }
        return new(sums.FirstClassDb, counts);
    }

    /// <param name="LookS">The time that each of its looks stands for.</param>
    private readonly record struct Part(ChannelRecord Channel, int Looks, double LookS)
    {
        public static Part Of(HopRecord hop, int place)
        {
            ChannelRecord channel = hop.Channels[place];
            return new(channel, channel.Looks, Occupancy.SpacingS(hop, channel));
        }
    }
}
