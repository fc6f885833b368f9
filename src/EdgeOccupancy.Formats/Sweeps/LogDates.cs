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
            return NumericDate(match, order);
        }
        // A spreadsheet counts days from 1900.
        if (int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int serial))
        {
            return serial is > 30_000 and < 80_000 ? DateTime.FromOADate(serial) : null;
        }
        bool isDate = DateTime.TryParseExact(
            text,
            NamedMonths,
            CultureInfo.InvariantCulture,
            DateTimeStyles.None,
            out var date
        );
        return isDate && date.Year is >= 1970 and <= 2200 ? date : null;
    }

    public static TimeSpan? TimeOfDay(string text)
    {
        string plain = text.Replace(',', '.').Replace('\u202F', ' ');
        bool isTime = DateTime.TryParseExact(
            plain,
            Times,
            CultureInfo.InvariantCulture,
            DateTimeStyles.NoCurrentDateDefault,
            out var time
        );
        return isTime ? time.TimeOfDay : null;
    }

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

    private static DateTime? NumericDate(Match match, DateOrder order)
    {
        CaptureCollection captures = match.Groups["part"].Captures;
        int[] parts = [.. captures.Select(part => int.Parse(part.ValueSpan, CultureInfo.InvariantCulture))];
        if (parts[0] > 31)
        {
            return ValidDate(year: parts[0], month: parts[1], day: parts[2]);
        }
        if (order == DateOrder.Dmy || match.Value.Contains('.'))
        {
            return ValidDate(year: parts[2], month: parts[1], day: parts[0]);
        }
        return ValidDate(year: parts[2], month: parts[0], day: parts[1]);
    }

    private static DateTime? ValidDate(int year, int month, int day)
    {
        int fullYear = year < 70 ? year + 2000 : year;
        bool isMonth = fullYear is >= 1970 and <= 2200 && month is >= 1 and <= 12;
        bool isDay = isMonth && day >= 1 && day <= DateTime.DaysInMonth(fullYear, month);
        return isDay ? new DateTime(fullYear, month, day) : null;
    }

    [GeneratedRegex(@"^(?<part>[0-9]{1,4})[-/.](?<part>[0-9]{1,2})[-/.](?<part>[0-9]{1,4})$")]
    private static partial Regex Numeric();
}
