using System.Globalization;
using System.Text.RegularExpressions;

namespace EdgeOccupancy.Formats.Sweeps;

/// <summary>Which comes first in a date like 03/04/2026.</summary>
internal enum DateOrder
{
    Dmy,
    Mdy,
}

/// <summary>Dates and times as tools write them, and as spreadsheets rewrite them.</summary>
internal static partial class LogDates
{
    private static readonly string[] NamedMonths =
    [
        "d-MMM-yy",
        "d-MMM-yyyy",
        "d MMM yyyy",
        "d MMMM yyyy",
        "MMM d, yyyy",
        "MMMM d, yyyy",
        "MMM d yyyy",
    ];
    private static readonly string[] Times = ["H:m:s", "H:m:s.FFFFFFF", "h:m:s tt", "h:m:s.FFFFFFF tt", "h:m:stt"];

    public static DateTime? Date(string text, DateOrder order)
    {
        if (Numeric().Match(text) is { Success: true } match)
        {
            int[] parts =
            [
                .. match
                    .Groups["part"]
                    .Captures.Select(part => int.Parse(part.ValueSpan, CultureInfo.InvariantCulture)),
            ];
            var (year, month, day) =
                parts[0] > 31 ? (parts[0], parts[1], parts[2])
                : order == DateOrder.Dmy || text.Contains('.') ? (parts[2], parts[1], parts[0])
                : (parts[2], parts[0], parts[1]);
            year += year < 70 ? 2000 : 0;
            return
                year is >= 1970 and <= 2200
                && month is >= 1 and <= 12
                && day >= 1
                && day <= DateTime.DaysInMonth(year, month)
                ? new(year, month, day)
                : null;
        }
        // A spreadsheet counts days from 1900.
        if (int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int serial))
        {
            return serial is > 30_000 and < 80_000 ? DateTime.FromOADate(serial) : null;
        }
        return
            DateTime.TryParseExact(text, NamedMonths, CultureInfo.InvariantCulture, DateTimeStyles.None, out var date)
            && date.Year is >= 1970 and <= 2200
            ? date
            : null;
    }

    public static TimeSpan? TimeOfDay(string text) =>
        DateTime.TryParseExact(
            text.Replace(',', '.').Replace('\u202F', ' '),
            Times,
            CultureInfo.InvariantCulture,
            DateTimeStyles.NoCurrentDateDefault,
            out var time
        )
            ? time.TimeOfDay
            : null;

    /// <summary>
    /// The order that the dates themselves prove. Null when they could be read both ways, with different results.
    /// </summary>
    public static DateOrder? OrderOf(IEnumerable<string> dates)
    {
        bool ambiguous = false;
        foreach (string text in dates.Distinct())
        {
            DateTime? dayFirst = Date(text, DateOrder.Dmy);
            DateTime? monthFirst = Date(text, DateOrder.Mdy);
            if (dayFirst.HasValue != monthFirst.HasValue)
            {
                return dayFirst.HasValue ? DateOrder.Dmy : DateOrder.Mdy;
            }
            ambiguous |= dayFirst != monthFirst;
        }
        return ambiguous ? null : DateOrder.Dmy;
    }

    public static string Ambiguity(string date) =>
        $"the date {date} could have the day or the month first. Add --date-order dmy or --date-order mdy.";

    [GeneratedRegex(@"^(?<part>[0-9]{1,4})[-/.](?<part>[0-9]{1,2})[-/.](?<part>[0-9]{1,4})$")]
    private static partial Regex Numeric();
}
