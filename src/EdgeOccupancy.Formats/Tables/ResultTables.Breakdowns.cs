using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Formats.Tables;

/// <summary>The tables that split a channel's occupancy by user or by time, or gather it by band.</summary>
internal static partial class ResultTables
{
    private static readonly string[] Figure = ["occupancy_pct", "occupancy_low_pct", "occupancy_high_pct", "covered_s"];
    private static readonly string[] UserColumns =
    [
        "frequency_hz",
        "level_db",
        "level_unit",
        .. Figure,
        "level_above_db",
        "level_up_to_db",
    ];

    public static void PerUser(
        Summary summary,
        LevelWatch levels,
        Func<ChannelSummary, LevelRange[]> rangesOf,
        TableOutput output
    )
    {
        using IRowWriter rows = output(UserColumns);
        foreach (ChannelSummary each in summary.Channels)
        {
            var users = levels[each.Channel.Index].Users(rangesOf(each), each.Total.Occupancy);
            foreach (User user in users)
            {
                UserRow(rows, each.Channel, user);
            }
        }
    }

    public static void PerUserOverTime(
        Timeline timeline,
        int resolutionS,
        Summary summary,
        Func<ChannelSummary, LevelRange[]> rangesOf,
        TableOutput output
    )
    {
        (ChannelInfo Channel, LevelRange[] Ranges)[] used =
        [
            .. summary.Channels.Select(each => (each.Channel, rangesOf(each))),
        ];
        using IRowWriter rows = output(["start_utc", "duration_s", .. UserColumns]);
        LevelWatch levels = new(timeline.ThresholdDb);
        foreach (Slice slice in timeline.Slices(resolutionS, part => levels.Add(part)))
        {
            foreach (var (channel, ranges) in used)
            {
                foreach (User user in levels[channel.Index].Users(ranges, slice.Cells[channel.Index].Occupancy))
                {
                    rows.Text(UtcTime.Iso(slice.StartUtc));
                    rows.Number(resolutionS);
                    UserRow(rows, channel, user);
                }
            }
            levels = new(timeline.ThresholdDb);
        }
    }

    public static void PerBand(Trend trend, TableOutput output)
    {
        var (channels, slices, resolutionS) = trend;
        using IRowWriter rows = output([
            "start_utc",
            "duration_s",
            "band",
            "channels_observed",
            .. Figure,
            "erlangs",
            "noise_db",
            "level_unit",
        ]);
        foreach (Slice slice in slices)
        {
            var bands = channels
                .ByFrequency.Where(channel => slice.Cells[channel.Index].Listed)
                .GroupBy(channel => (channel.Band.Name, channel.LevelUnit, channel.Calibration));
            foreach (var band in bands)
            {
                Tally[] observed =
                [
                    .. band.Select(channel => slice.Cells[channel.Index]).Where(cell => cell.Observations > 0),
                ];
                Tally sum = default;
                foreach (Tally cell in observed)
                {
                    sum.Add(cell);
                }
                double erlangs = observed.Length == 0 ? double.NaN : observed.Sum(cell => cell.Occupancy.Percent / 100);
                rows.Text(UtcTime.Iso(slice.StartUtc));
                rows.Number(resolutionS);
                rows.Text(band.Key.Name);
                rows.Number(observed.Length);
                Share(rows, sum.Occupancy);
                rows.Number(erlangs, PctDecimals);
                rows.Number(sum.NoiseDb, DbDecimals);
                rows.Text(band.Key.LevelUnit);
                rows.EndRow();
            }
        }
    }

    public static void PerNumber(string column, Grouping<int> grouping, Summary summary, TableOutput output) =>
        PerGroup(
            output([column, "frequency_hz", "bandwidth_hz", .. Figure]),
            grouping,
            summary,
            before: (rows, key) => rows.Number(key),
            after: (_, _, _) => { }
        );

    public static void PerDay(Grouping<DateOnly> days, Summary summary, TableOutput output) =>
        PerGroup(
            output([
                "date",
                "frequency_hz",
                "bandwidth_hz",
                .. Figure,
                "busy_hour_pct",
                "busy_hour_start_utc",
                "busy_hour_low_pct",
                "busy_hour_high_pct",
            ]),
            days,
            summary,
            before: (rows, day) => rows.Text($"{day:yyyy-MM-dd}"),
            after: (rows, day, channel) =>
            {
                BusyHour hour = summary.BusyHours.OfDay(day, channel.Index);
                Hour(rows, hour);
                Limits(rows, hour.Occupancy);
            }
        );

    public static void PerCampaign(
        Timeline timeline,
        Grouping<DateTime> campaigns,
        Summary summary,
        TableOutput output
    ) =>
        PerGroup(
            output(["start_utc", "end_utc", "frequency_hz", "bandwidth_hz", .. Figure, "change_points"]),
            campaigns,
            summary,
            before: (rows, start) =>
            {
                rows.Text(UtcTime.Iso(start));
                rows.Text(UtcTime.Iso(timeline.CampaignAt(start).EndUtc));
            },
            after: (rows, start, channel) =>
            {
                var previous = campaigns.Groups.LastOrDefault(group => group.Key < start).Value;
                double previousPct = previous?[channel.Index].Percent ?? double.NaN;
                rows.Number(campaigns.Groups[start][channel.Index].Percent - previousPct, PctDecimals);
            }
        );

    public static void PerAssignment(Summary summary, IReadOnlyList<ListedChannel> assignments, TableOutput output)
    {
        using IRowWriter rows = output([
            "frequency_hz",
            "name",
            "user_type",
            "state",
            .. Figure,
            "busy_hour_pct",
            "busy_hour_start_utc",
        ]);
        foreach (AssignmentMatch match in Assignments.Match(summary, assignments))
        {
            rows.Number(match.FrequencyHz);
            rows.Text(match.Assignment?.Channel.Name ?? match.Channel!.Channel.Name);
            rows.Text(match.Assignment?.UserType);
            rows.Text(match.State.Name());
            Share(rows, match.Channel?.Total.Occupancy ?? default);
            Hour(rows, match.Channel?.BusyHour ?? default);
            rows.EndRow();
        }
    }

    private static void PerGroup<TKey>(
        IRowWriter writer,
        Grouping<TKey> grouping,
        Summary summary,
        Action<IRowWriter, TKey> before,
        Action<IRowWriter, TKey, ChannelInfo> after
    )
        where TKey : notnull
    {
        using IRowWriter rows = writer;
        foreach (var (key, group) in grouping.Groups)
        {
            foreach (ChannelInfo channel in summary.Channels.Select(each => each.Channel))
            {
                before(rows, key);
                Identity(rows, channel);
                Share(rows, group[channel.Index]);
                after(rows, key, channel);
                rows.EndRow();
            }
        }
    }

    private static void UserRow(IRowWriter rows, ChannelInfo channel, User user)
    {
        rows.Number(channel.FrequencyHz);
        rows.Number(user.LevelDb, 1);
        rows.Text(channel.LevelUnit);
        Share(rows, user.Occupancy);
        rows.Number(user.Range.AboveDb == LevelRange.All.AboveDb ? double.NaN : user.Range.AboveDb);
        rows.Number(user.Range.UpToDb == LevelRange.All.UpToDb ? double.NaN : user.Range.UpToDb);
        rows.EndRow();
    }

    private static void Share(IRowWriter rows, in Occupancy occupancy)
    {
        rows.Number(occupancy.Percent, PctDecimals);
        Limits(rows, occupancy);
        rows.Number(occupancy.CoveredS, 3);
    }
}
