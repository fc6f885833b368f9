namespace EdgeOccupancy.Core.Plans;

/// <summary>A row of a channel list: something to measure, or an assignment to check.</summary>
internal sealed record ListedChannel(Channel Channel, string? UserType)
{
    /// <summary>One band for each type of user, since a record carries the type with the band.</summary>
    public static IEnumerable<Band> ToBands(
        IReadOnlyList<ListedChannel> list,
        BandInfo info,
        ThresholdRule threshold
    ) =>
        list.GroupBy(each => each.UserType ?? info.UserType)
            .Select(same => new Band(
                info with
                {
                    UserType = same.Key,
                },
                [.. same.Select(each => each.Channel)],
                threshold
            ));
}
