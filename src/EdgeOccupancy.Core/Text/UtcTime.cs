using System.Globalization;

namespace EdgeOccupancy.Core.Text;

/// <summary>Every <see cref="DateTime"/> in the product is UTC, unless its name says local.</summary>
internal static class UtcTime
{
    private static readonly string[] Layouts =
    [
        "yyyy-MM-dd",
        "yyyy-MM-dd'T'HH:mmK",
        "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK",
        "yyyy-MM-dd HH:mmK",
        "yyyy-MM-dd HH:mm:ss.FFFFFFFK",
    ];

    public static string Iso(DateTime utc) => utc.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture);

    public static string IsoWithMilliseconds(DateTime utc) =>
        utc.AddTicks(TimeSpan.TicksPerMillisecond / 2)
            .ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture);

    public static long UnixS(DateTime utc) => (utc - DateTime.UnixEpoch).Ticks / TimeSpan.TicksPerSecond;

    public static DateTime FromUnixS(long seconds) =>
        DateTime.UnixEpoch.AddTicks(checked(seconds * TimeSpan.TicksPerSecond));

    public static DateTime Floor(DateTime utc, int stepS) => FromUnixS(UnixS(utc) / stepS * stepS);

    public static bool IsIso(string? text) =>
        DateTime.TryParseExact(
            text,
            Layouts[2],
            CultureInfo.InvariantCulture,
            DateTimeStyles.AdjustToUniversal,
            out var time
        ) && time.Year is >= 1900 and <= 2300;

    /// <summary>Reads ISO 8601. A time that names no zone is in <paramref name="zone"/>.</summary>
    public static DateTime Parse(string text, TimeZoneInfo zone)
    {
        bool isTime = DateTime.TryParseExact(
            text.Trim(),
            Layouts,
            CultureInfo.InvariantCulture,
            DateTimeStyles.AdjustToUniversal,
            out DateTime time
        );
        if (!isTime || time.Year is < 1970 or > 2200)
        {
            throw new InputException(
                $"\"{text}\" is not a time. Write it like 2026-03-01, 2026-03-01T14:30 or 2026-03-01T14:30:00Z."
            );
        }
        if (time.Kind == DateTimeKind.Utc)
        {
            return time;
        }
        if (zone.IsInvalidTime(time) || zone.IsAmbiguousTime(time))
        {
            throw new InputException(
                $"\"{text}\" falls in a change of the clocks in {zone.Id}. Add its offset, like +01:00."
            );
        }

        return TimeZoneInfo.ConvertTimeToUtc(time, zone);
    }

    /// <summary>For a name from a record, which this machine's tzdata may lack.</summary>
    public static TimeZoneInfo ZoneOrUtc(string? name)
    {
        bool looksLikeZone =
            name is { Length: > 0 and <= 64 }
            && name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '/' or '_' or '-' or '+');
        return looksLikeZone && TimeZoneInfo.TryFindSystemTimeZoneById(name!, out var zone) ? zone : TimeZoneInfo.Utc;
    }

    public static TimeZoneInfo ParseZone(string name)
    {
        if (!TimeZoneInfo.TryFindSystemTimeZoneById(name.Trim(), out var zone))
        {
            throw new InputException(
                $"\"{name}\" is not a known time zone. Use UTC or a name like Europe/Berlin (from the tzdata package)."
            );
        }

        return zone;
    }
}
