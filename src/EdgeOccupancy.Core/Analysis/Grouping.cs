namespace EdgeOccupancy.Core.Analysis;

/// <summary>Each channel's occupancy, with slices gathered under a key such as the hour of the day.</summary>
internal sealed class Grouping<TKey>(Timeline timeline, Func<DateTime, TKey> keyOfUtc)
    where TKey : notnull
{
    public SortedDictionary<TKey, PerChannel<Occupancy>> Groups { get; } = [];

    public void Add(Slice slice)
    {
        TKey key = keyOfUtc(slice.StartUtc);
        if (!Groups.TryGetValue(key, out PerChannel<Occupancy>? group))
        {
            group = new();
            Groups[key] = group;
        }
        for (int channel = 0; channel < timeline.Channels.Count; channel++)
        {
            group[channel] += slice.Cells[channel].Occupancy;
        }
    }

    /// <summary>Of all the given channels together: busy time over covered time.</summary>
    public Occupancy Sum(TKey key, IEnumerable<ChannelInfo> channels) =>
        Groups.TryGetValue(key, out var group)
            ? channels.Aggregate(default(Occupancy), (sum, channel) => sum + group[channel.Index])
            : default;
}

internal static class Groupings
{
    public static Grouping<int> ByHourOfDay(Timeline timeline, TimeZoneInfo zone) =>
        new(timeline, utc => TimeZoneInfo.ConvertTimeFromUtc(utc, zone).Hour);

    /// <summary>1 is Monday and 7 is Sunday, as in ISO 8601.</summary>
    public static Grouping<int> ByWeekday(Timeline timeline, TimeZoneInfo zone) =>
        new(timeline, utc => IsoWeekday(TimeZoneInfo.ConvertTimeFromUtc(utc, zone)));

    public static Grouping<DateOnly> ByDay(Timeline timeline, TimeZoneInfo zone) =>
        new(timeline, utc => DateOnly.FromDateTime(TimeZoneInfo.ConvertTimeFromUtc(utc, zone)));

    /// <summary>Keyed by the campaign's start.</summary>
    public static Grouping<DateTime> ByCampaign(Timeline timeline) =>
        new(timeline, utc => timeline.CampaignAt(utc).StartUtc);

    private static int IsoWeekday(DateTime local) => (((int)local.DayOfWeek + 6) % 7) + 1;
}
