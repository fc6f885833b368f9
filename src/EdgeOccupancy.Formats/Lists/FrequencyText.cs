using System.Buffers;
using System.Globalization;
using System.Text.RegularExpressions;
using EdgeOccupancy.Core;

namespace EdgeOccupancy.Formats.Lists;

/// <summary>Numbers of hertz as people write them in a cell.</summary>
internal static partial class FrequencyText
{
    private static readonly SearchValues<char> DigitsAndPoint = SearchValues.Create("0123456789.");

    /// <summary>Null for anything but a unit, or its prefix alone.</summary>
    public static double? UnitHz(string unit) =>
        unit.Trim('(', ')', '[', ']', ' ').ToLowerInvariant() switch
        {
            "hz" => 1,
            "k" or "khz" => 1e3,
            "m" or "mhz" => 1e6,
            "g" or "ghz" => 1e9,
            _ => null,
        };

    public static string UnitName(double unitHz) =>
        unitHz switch
        {
            1 => "Hz",
            1e3 => "kHz",
            1e6 => "MHz",
            _ => "GHz",
        };

    /// <summary>For bare numbers of this usual size.</summary>
    public static double RadioUnitHz(double usual) =>
        usual switch
        {
            < 6000 => 1e6,
            < 6e6 => 1e3,
            _ => 1,
        };

    /// <summary>The frequencies of a cell that has several, like 156.05/160.65.</summary>
    public static string[] Parts(string cell) => IsBare(cell) ? [cell] : Between().Split(cell);

    /// <summary>The two ends in a cell like 456.04-456.06 MHz. Null for any other.</summary>
    public static (string Lower, string Upper)? Ends(string cell) =>
        !IsBare(cell) && Range().Match(cell) is { Success: true } range
            ? (range.Groups["lower"].Value, range.Groups["upper"].Value)
            : null;

    /// <summary>A width in words, or as the first part of an emission designator like 11K2F3E.</summary>
    public static double? NamedWidthHz(string cell)
    {
        if (cell == "" || IsBare(cell))
        {
            return null;
        }
        if (Designator().Match(cell) is { Success: true } designator)
        {
            double number = double.Parse(
                $"0{designator.Groups["whole"]}.{designator.Groups["fraction"]}0",
                CultureInfo.InvariantCulture
            );
            return number > 0 ? Math.Round(number * (UnitHz(designator.Groups["unit"].Value) ?? 1), 3) : null;
        }
        return Heading.KeyOf(cell) switch
        {
            "n"
            or "narrow"
            or "narrowband"
            or "nfm"
            or "schmal"
            or "etroit"
            or "etroite"
            or "estrecho"
            or "estrecha"
            or "estreito"
            or "estreita"
            or "stretto"
            or "stretta"
            or "smal" => 12_500,
            "w" or "wide" or "wideband" or "breit" or "large" or "ancho" or "ancha" or "largo" or "larga" or "breed" =>
                25_000,
            _ => null,
        };
    }

    /// <param name="columnUnitHz">Where it is stated.</param>
    /// <returns>NaN when the cell holds no number.</returns>
    /// <exception cref="InputException">A point could mark decimals or thousands.</exception>
    public static (double Number, double? UnitHz) Split(string cell, double? columnUnitHz, char separator)
    {
        // A register has millions of such cells.
        if (separator == ',' && IsBare(cell))
        {
            return (double.Parse(cell, CultureInfo.InvariantCulture), null);
        }
        if (Cell().Match(cell) is not { Success: true } match)
        {
            return (double.NaN, null);
        }
        string digits = string.Concat(match.Groups["number"].Value.Where(letter => !IsSpacing(letter)));
        double? unitHz = UnitHz(match.Groups["unit"].Value);
        int decimalMark = FindDecimalMark(digits, unitHz ?? columnUnitHz, separator);
        string beforeMark = decimalMark < 0 ? digits : digits[..decimalMark];
        string whole = string.Concat(beforeMark.Where(char.IsAsciiDigit));
        string fraction = decimalMark < 0 ? "" : "." + digits[(decimalMark + 1)..];
        string plain = whole + fraction + match.Groups["exponent"].Value;
        bool isWellGrouped = digits.Count(letter => letter is '.' or ',') < 2 || Grouped().IsMatch(digits);
        bool isNumber = double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out double number);
        return (isWellGrouped && isNumber ? number : double.NaN, unitHz);
    }

    /// <summary>Digits, with at most one point among them.</summary>
    private static bool IsBare(string cell) =>
        cell is [>= '0' and <= '9', ..]
        && !cell.AsSpan().ContainsAnyExcept(DigitsAndPoint)
        && cell.AsSpan().Count('.') <= 1;

    private static bool IsSpacing(char letter) => char.IsWhiteSpace(letter) || letter is '\'' or '\u2019';

    /// <returns>Its index, or -1 when there is none and any point or comma marks thousands.</returns>
    private static int FindDecimalMark(string digits, double? unitHz, char separator)
    {
        int last = digits.LastIndexOfAny(['.', ',']);
        if (last < 0)
        {
            return -1;
        }
        char mark = digits[last];
        bool isRepeated = digits.IndexOf(mark) < last;
        if (isRepeated)
        {
            return -1;
        }
        bool isOnlyMark = digits.IndexOfAny(['.', ',']) == last;
        bool standsAtThousands = last is > 0 and <= 3 && digits.Length - last == 4;
        char thousandsMark = separator == ',' ? ',' : '.';
        // 121,500 means the same frequency either way in MHz, but not in kHz or Hz.
        bool mayMarkThousands = isOnlyMark && standsAtThousands && mark == thousandsMark && unitHz is 1 or 1e3;
        if (!mayMarkThousands)
        {
            return last;
        }
        if (mark != ',' && unitHz != 1)
        {
            throw new InputException(
                $"the point in {digits} could mark decimals or thousands. "
                    + "Save the file without thousands marks, or with commas between the columns."
            );
        }
        return -1;
    }

    /// <summary>RadioReference marks control channels with a last c or a.</summary>
    [GeneratedRegex(
        @"^(?<number>[0-9][0-9.,'\u2019\s]{0,30}?)(?<exponent>e[+-]?[0-9]+)?\s*(?<unit>[kmg]?(hz)?)[ca]?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Cell();

    [GeneratedRegex(@"^[0-9]{1,3}([.,][0-9]{3})+([.,][0-9]+)?$")]
    private static partial Regex Grouped();

    /// <summary>A space or a comma parts two numbers only where it cannot be inside one.</summary>
    [GeneratedRegex(
        @"\s*[/;|&\n]\s*|,\s+|(?<=[.,][0-9]{1,9}[a-zA-Z]{0,3})\s+(?=[0-9]{1,9}[.,])|(?<=\.[0-9]{1,9}),(?=[0-9]{1,9}\.)"
    )]
    private static partial Regex Between();

    [GeneratedRegex(
        @"^(?<lower>[0-9][0-9.,]*\s*([kmg]?hz)?)\s*[-\u2013]\s*(?<upper>[0-9].*)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Range();

    [GeneratedRegex(
        @"^(?=[0-9HKMG]{4})(?<whole>[0-9]{0,3})(?<unit>[HKMG])(?<fraction>[0-9]{0,3})\s?([A-Z][0-9X][A-Z][A-Z-]{0,2})?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Designator();
}
