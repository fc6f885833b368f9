using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.Core.Analysis.Complaints;

/// <summary>A channel and the times at which somebody complained of it.</summary>
internal sealed record Complaint(long FrequencyHz, IReadOnlyList<Period> Periods)
{
    /// <summary>Reads FROM/TO, where TO may be a duration.</summary>
    public static Period ParsePeriod(string text, TimeZoneInfo zone)
    {
        if (text.Split('/') is not [var from, var to])
        {
            throw new InputException(
                $"\"{text}\" is not a period. Write it like 2026-03-01T14:00/2026-03-01T15:30 or 2026-03-01T14:00/90m."
            );
        }
        DateTime start = UtcTime.Parse(from, zone);
        DateTime end = to.Contains('-') ? UtcTime.Parse(to, zone) : start + Quantity.ParseDuration(to);
        if (end <= start)
        {
            throw new InputException($"\"{text}\" ends before it begins. Swap the two times.");
        }
        return new(start, end);
    }

    public bool Concerns(ChannelInfo channel) => Math.Abs(channel.FrequencyHz - FrequencyHz) <= channel.BandwidthHz / 2;
}
