using EdgeOccupancy.Core.Looks.Floor;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Looks;

/// <summary>Cuts a plan's channels into groups that stay together in every tuning.</summary>
internal static class HopGroups
{
    /// <returns>The groups that each of <see cref="HopPlan.AllHops"/> sees.</returns>
    public static GroupLevels[][] AddTo(Layout layout, HopPlan plan, OpenSpan open)
    {
        ILookup<Channel, int> hopsSeeing = plan.AllHops()
            .Index()
            .SelectMany(each => each.Item.Channels.Select(channel => (Channel: channel, Hop: each.Index)))
            .ToLookup(each => each.Channel, each => each.Hop);
        List<GroupLevels>[] seen = [.. plan.AllHops().Select(_ => new List<GroupLevels>())];

        // A channel that is measured in slices is recorded with its last one.
        foreach (Hop hop in plan.Hops.Where(hop => hop.Slice is not { } slice || slice.Index == slice.Count - 1))
        {
            Quality FlagsOf(Channel channel) =>
                hop.Slice is null ? PlaceFlags(channel, hop.CenterHz, plan.SampleRateHz, open) : Quality.None;
            foreach (ChannelGroup group in hop.Groups)
            {
                foreach (var together in group.Channels.GroupBy(channel => string.Join(' ', hopsSeeing[channel])))
                {
                    GroupLevels levels = new(
                        layout.Add(hop.CenterHz, group with { Channels = [.. together] }, FlagsOf, hop.NeedS)
                    );
                    foreach (int index in hopsSeeing[together.First()])
                    {
                        seen[index].Add(levels);
                    }
                }
            }
        }
        return Array.ConvertAll(seen, groups => groups.ToArray());
    }

    private static Quality PlaceFlags(Channel channel, long centerHz, double sampleRateHz, OpenSpan open)
    {
        double offsetHz = channel.FrequencyHz - centerHz;
        double halfHz = (channel.BandwidthHz / 2) - (2 * HopPlacement.RoundingHz);
        bool holdsCenter = Math.Abs(offsetHz) < halfHz;
        bool isRolledOff = Math.Abs(offsetHz) + halfHz > HopPlan.UsableShare * sampleRateHz / 2;
        bool isFiltered =
            !open.Holds((offsetHz - halfHz) / sampleRateHz) || !open.Holds((offsetHz + halfHz) / sampleRateHz);
        return (holdsCenter ? Quality.NearDc : Quality.None)
            | (isRolledOff || isFiltered ? Quality.BandEdge : Quality.None);
    }
}
