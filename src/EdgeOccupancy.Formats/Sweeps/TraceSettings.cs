using System.Globalization;
using System.Text.RegularExpressions;
using EdgeOccupancy.Formats.Input;
using EdgeOccupancy.Formats.Lists;

namespace EdgeOccupancy.Formats.Sweeps;

/// <summary>
/// The lines before a trace. Every maker has its own words and separators, so they are searched for what is needed.
/// </summary>
internal sealed partial class TraceSettings(InputFile file, List<string> lines)
{
    public bool IsEmpty => lines.Count == 0;

    public bool HoldsMaxima => lines.Exists(line => MaxHold().IsMatch(line));

    public bool HasZeroSpan => lines.Exists(line => ZeroSpan().IsMatch(line));

    /// <summary>The header over the numbers says best, and then a line that names the unit.</summary>
    public double? UnitHz => FrequencyText.UnitHz(Unit(HertzUnit()) ?? "");

    /// <summary>As the file writes it. The reference level's is taken where nothing else says.</summary>
    public string? LevelUnit => Unit(DecibelUnit()) ?? First(lines, LinearUnit()) ?? First(lines, DecibelUnit());

    /// <summary>0 where it is not stated.</summary>
    public double FilterHz
    {
        get
        {
            Match? match = lines.Select(line => Filter().Match(line)).FirstOrDefault(each => each.Success);
            double number = Cells.Number(System.Text.Encoding.UTF8.GetBytes(match?.Groups["number"].Value ?? ""));
            double hz = number * (FrequencyText.UnitHz(match?.Groups["unit"].Value ?? "") ?? 1);
            return hz is >= 1 and < 1e9 ? hz : 0;
        }
    }

    /// <summary>Null unless the lines, or else the file's name, have both a date and a time of day.</summary>
    public DateTime? LocalTime(DateOrder? order)
    {
        string[] dated = [.. lines.Where(line => !NotOfTheTrace().IsMatch(line))];
        string? date = First(dated, Date());
        TimeSpan? timeOfDay = LogDates.TimeOfDay(First(dated, Time()) ?? "");
        if (date is null || timeOfDay is null)
        {
            string digits = string.Concat(InName().Match(Path.GetFileName(file.Path)).Value.Where(char.IsAsciiDigit));
            return DateTime.TryParseExact(
                digits,
                "yyyyMMddHHmmss",
                CultureInfo.InvariantCulture,
                DateTimeStyles.None,
                out DateTime named
            )
                ? named
                : null;
        }
        // Rohde & Schwarz write 14.Mar 26.
        date =
            date.Any(char.IsLetter) && char.IsDigit(date[0])
                ? string.Join('-', date.Split(['.', ' ', '-'], StringSplitOptions.RemoveEmptyEntries))
                : date;
        order ??= LogDates.OrderOf([date]) ?? throw file.Error(LogDates.Ambiguity(date));
        bool hasFullMonth =
            DateTime.TryParseExact(
                date,
                "d-MMMM-yyyy",
                CultureInfo.InvariantCulture,
                DateTimeStyles.None,
                out DateTime spelled
            ) && spelled.Year is >= 1970 and <= 2200;
        return (hasFullMonth ? spelled : LogDates.Date(date, order.Value)) + timeOfDay;
    }

    private static string? First(IEnumerable<string> among, Regex what) =>
        among.Select(line => what.Match(line)).FirstOrDefault(match => match.Success)?.Groups["it"].Value;

    private string? Unit(Regex unit) =>
        First(lines.TakeLast(1).Where(line => !line.Split(',', ';', '\t', ' ').Any(Sheet.StartsWithDigit)), unit)
        ?? First(lines.Where(line => line.Contains("unit", StringComparison.OrdinalIgnoreCase)), unit);

    [GeneratedRegex(@"(?<![a-z])(?<it>[kmg]?hz)(?![a-z])", RegexOptions.IgnoreCase)]
    private static partial Regex HertzUnit();

    [GeneratedRegex(
        @"(?<![a-z])(?<it>dB(\(?[u\u00B5\u03BC]V(/?m)?|mV|m|[u\u00B5\u03BC]A(/m)?))(?![a-z])",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex DecibelUnit();

    [GeneratedRegex(@"units?\W+(?<it>[mu]?[VW]|Volts?|Watts?)(?![a-z])", RegexOptions.IgnoreCase)]
    private static partial Regex LinearUnit();

    [GeneratedRegex(
        @"^\W*(RBW|Res(olution)? "
            + @"?B(and)?W(idth)?)\W+(?<number>[0-9]+([.,][0-9]+)?(e[+-]?[0-9]+)?)\W*(?<unit>[kmg]?hz)?",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Filter();

    [GeneratedRegex(@"max\W?h(old)?(?![a-z])(?!\W+off)", RegexOptions.IgnoreCase)]
    private static partial Regex MaxHold();

    [GeneratedRegex(
        @"^\W*(span\W+0+([.,]0+)?(e[+-]?0+)?(\W*hz)?\W*$|x\W?(axis\W)?units?\W+m?s(?![a-z]))",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex ZeroSpan();

    [GeneratedRegex("version|firmware|revision|calibrat|build", RegexOptions.IgnoreCase)]
    private static partial Regex NotOfTheTrace();

    [GeneratedRegex(
        @"(?<![0-9.:])(?<it>20[0-9]{2}[-/.][0-9]{1,2}[-/.][0-9]{1,2}|[0-9]{1,2}[-/.][0-9]{1,2}[-/.]20[0-9]{2}"
            + @"|[0-9]{1,2}/[0-9]{1,2}/[0-9]{2}|[0-9]{1,2}[-. "
            + @"]+(Jan|Feb|Ma[ry]|Apr|Ju[nl]|Aug|Sep|Oct|Nov|Dec)[a-z]*[-. "
            + @"]+(20)?[0-9]{2}|(Jan|Feb|Ma[ry]|Apr|Ju[nl]|Aug|Sep|Oct|Nov|Dec)[a-z]* [0-9]{1,2},? "
            + @"20[0-9]{2})(?![0-9:])",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Date();

    [GeneratedRegex(
        @"(?<![0-9:])(?<it>[0-9]{1,2}:[0-9]{2}:[0-9]{2}(\.[0-9]{1,7})?( ?[AP]M)?)(?![0-9:])",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Time();

    [GeneratedRegex(@"(?<![0-9])20[0-9]{2}([-_.T ]?[0-9]{2}){5}(?![0-9])")]
    private static partial Regex InName();
}
