using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.Web.Reports;

/// <summary>Lists the changes of a zone's clocks, for <see cref="ReportModel.ZoneOffsetsS"/>.</summary>
internal static class ZoneOffsets
{
    /// <summary>A reader may type times that lie outside the period, and beyond a change of the clocks.</summary>
    private static readonly TimeSpan Margin = TimeSpan.FromDays(366);

    /// <summary>Clocks change on the hour or the half hour.</summary>
    private const int StepS = 1800;

    public static long[][] Around(Period period, TimeZoneInfo zone)
    {
        long OffsetS(DateTime utc) => (long)zone.GetUtcOffset(utc).TotalSeconds;
        DateTime utc = UtcTime.Floor(period.StartUtc, StepS) - Margin;
        List<long[]> changes =
        [
            [UtcTime.UnixS(utc), OffsetS(utc)],
        ];
        while (utc < period.EndUtc + Margin)
        {
            bool changesWithinDay = OffsetS(utc.AddDays(1)) != OffsetS(utc);
            utc = changesWithinDay ? utc.AddSeconds(StepS) : utc.AddDays(1);
            if (OffsetS(utc) != changes[^1][1])
            {
                changes.Add([UtcTime.UnixS(utc), OffsetS(utc)]);
            }
        }
        return [.. changes];
    }
}
