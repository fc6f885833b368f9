using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Records.Figures;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Formats.Tables;

/// <summary>
/// The tables that scripts read. Columns are only ever added, at the end; docs/commands.md explains each.
/// </summary>
internal static partial class ResultTables
{
    private const int PctDecimals = 4;
    private const int DbDecimals = 2;
    private const int SecondsDecimals = 6;

    /// <summary>A longer silence lies between campaigns, where empty rows would only bury the results.</summary>
    private const int MostGapRows = 7 * 96;

    private static IEnumerable<string> FigureHeadings => ChannelFigures.All.Select(figure => figure.Column);

    public static void PerChannel(Summary summary, TableOutput output)
    {
        using IRowWriter rows = output([
            "frequency_hz",
            "bandwidth_hz",
            "name",
            "observations",
            "busy",
            "occupancy_pct",
            "occupancy_low_pct",
            "occupancy_high_pct",
            "busy_hour_pct",
            "busy_hour_start_utc",
            "threshold_db",
            "level_max_db",
            "level_unit",
            "revisit_s",
            "erlangs",
            "mean_transmission_s",
            "covered_pct",
            "noise_db",
            "band",
            "flags",
            "busy_hour_low_pct",
            "busy_hour_high_pct",
            "own_pct",
            .. FigureHeadings,
        ]);
        foreach (ChannelSummary each in summary.Channels)
        {
            var (channel, total, busyHour, coveredPct) = each;
            Identity(rows, channel);
            rows.Text(channel.Name);
            Counts(rows, total);
            Limits(rows, total.Occupancy);
            Hour(rows, busyHour);
            rows.Number(total.ThresholdDb, DbDecimals);
            Levels(rows, channel, total);
            rows.Number(total.Occupancy.Percent / 100, PctDecimals + 2);
            rows.Number(total.MeanTransmissionS, SecondsDecimals);
            rows.Number(coveredPct, 2);
            rows.Number(total.NoiseDb, DbDecimals);
            rows.Text(channel.Band.Name);
            rows.Words(each.Flags.Names());
            Limits(rows, busyHour.Occupancy);
            rows.Number(total.OwnPct, PctDecimals);
            FigureCells(rows, total);
            rows.EndRow();
        }
    }

    public static void PerInterval(Trend trend, TableOutput output)
    {
        var (channels, slices, resolutionS) = trend;
        using IRowWriter rows = output([
            "start_utc",
            "duration_s",
            "frequency_hz",
            "bandwidth_hz",
            "observations",
            "busy",
            "occupancy_pct",
            "threshold_db",
            "noise_db",
            "level_max_db",
            "level_unit",
            "revisit_s",
            "flags",
            "occupancy_low_pct",
            "occupancy_high_pct",
            "covered_s",
            "own_pct",
            .. FigureHeadings,
        ]);
        ChannelInfo[] listed = [];
        DateTime next = default;
        foreach (Slice slice in slices)
        {
            bool fillsGap = (slice.StartUtc - next).TotalSeconds <= (double)MostGapRows * resolutionS;
            while (fillsGap && next < slice.StartUtc)
            {
                string gapStart = UtcTime.Iso(next);
                foreach (ChannelInfo channel in listed)
                {
                    IntervalRow(rows, gapStart, resolutionS, channel, cell: default);
                }
                next = next.AddSeconds(resolutionS);
            }
            string start = UtcTime.Iso(slice.StartUtc);
            listed = [.. channels.ByFrequency.Where(channel => slice.Cells[channel.Index].Listed)];
            foreach (ChannelInfo channel in listed)
            {
                IntervalRow(rows, start, resolutionS, channel, slice.Cells[channel.Index]);
            }
            next = slice.EndUtc;
        }
    }

    private static void IntervalRow(IRowWriter rows, string start, int durationS, ChannelInfo channel, in Tally cell)
    {
        rows.Text(start);
        rows.Number(durationS);
        Identity(rows, channel);
        Counts(rows, cell);
        rows.Number(cell.ThresholdDb, DbDecimals);
        rows.Number(cell.NoiseDb, DbDecimals);
        Levels(rows, channel, cell);
        rows.Words(cell.FlagsOver(durationS).Names());
        Limits(rows, cell.Occupancy);
        rows.Number(cell.Occupancy.CoveredS, 3);
        rows.Number(cell.OwnPct, PctDecimals);
        FigureCells(rows, cell);
        rows.EndRow();
    }

    private static void FigureCells(IRowWriter rows, in Tally tally)
    {
        for (int figure = 0; figure < ChannelFigures.Count; figure++)
        {
            rows.Number(ChannelFigures.All[figure].Scale * tally.MeanOf(figure).PerLook, PctDecimals);
        }
    }

    private static void Identity(IRowWriter rows, ChannelInfo channel)
    {
        rows.Number(channel.FrequencyHz);
        rows.Number(channel.BandwidthHz, 2);
    }

    private static void Counts(IRowWriter rows, in Tally tally)
    {
        rows.Number(tally.Observations);
        rows.Number(tally.Busy);
        rows.Number(tally.Occupancy.Percent, PctDecimals);
    }

    private static void Limits(IRowWriter rows, in Occupancy occupancy)
    {
        var (lowPct, highPct) = occupancy.Interval95();
        rows.Number(lowPct, PctDecimals);
        rows.Number(highPct, PctDecimals);
    }

    private static void Hour(IRowWriter rows, in BusyHour hour)
    {
        rows.Number(hour.Occupancy.Percent, PctDecimals);
        rows.Text(hour.Found ? UtcTime.Iso(hour.StartUtc) : null);
    }

    private static void Levels(IRowWriter rows, ChannelInfo channel, in Tally tally)
    {
        rows.Number(tally.LevelMaxDb, DbDecimals);
        rows.Text(channel.LevelUnit);
        rows.Number(tally.RevisitS, SecondsDecimals);
    }
}
