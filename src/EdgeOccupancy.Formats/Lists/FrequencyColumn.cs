using System.Globalization;
using System.Text.RegularExpressions;
using EdgeOccupancy.Core;

namespace EdgeOccupancy.Formats.Lists;

/// <summary>
/// A column of frequencies. Its unit is in each cell, or in the heading, or follows from the size of the numbers.
/// </summary>
internal sealed partial class FrequencyColumn
{
    private readonly Sheet _sheet;
    private readonly double? _headingUnitHz;
    private readonly double _bareUnitHz;

    /// <param name="bare">Gives the unit, in Hz, for numbers of this usual size.</param>
    public FrequencyColumn(Sheet sheet, int index, Func<double, double> bare)
    {
        _sheet = sheet;
        Index = index;
        if (index < sheet.Headings.Length)
        {
            _headingUnitHz = UnitHz(HeadingUnit().Match(sheet.Headings[index]).Value);
        }
        double[] numbers =
        [
            .. sheet
                .Rows.Select(Split)
                .Where(cell => cell is { UnitHz: null, Number: > 0 })
                .Select(cell => cell.Number)
                .Order(),
        ];
        if (_headingUnitHz is not null || numbers.Length == 0)
        {
            _bareUnitHz = _headingUnitHz ?? 1;
            return;
        }
        double median = numbers[numbers.Length / 2];
        _bareUnitHz = bare(median);
        GuessedUnit = _bareUnitHz switch
        {
            1 => "Hz",
            1e3 => "kHz",
            _ => "MHz",
        };
    }

    public int Index { get; }

    public string? GuessedUnit { get; }

    public static FrequencyColumn OfRadio(Sheet sheet) => new(sheet, sheet.KeyColumn, bare: RadioUnitHz);

    /// <summary>Null when the cell holds no frequency.</summary>
    public double? Hz(SheetRow row)
    {
        var (number, unitHz) = Split(row);
        double hz = number * (unitHz ?? _bareUnitHz);
        return hz is >= 1 and < 1e12 ? hz : null;
    }

    private static double RadioUnitHz(double usual) =>
        usual switch
        {
            < 6000 => 1e6,
            < 6e6 => 1e3,
            _ => 1,
        };

    private static bool IsSpacing(char letter) => char.IsWhiteSpace(letter) || letter is '\'' or '\u2019';

    private static double? UnitHz(string unit) =>
        unit.ToLowerInvariant() switch
        {
            "" => null,
            ['k', ..] => 1e3,
            ['m', ..] => 1e6,
            ['g', ..] => 1e9,
            _ => 1,
        };

    private (double Number, double? UnitHz) Split(SheetRow row)
    {
        if (Cell().Match(row[Index]) is not { Success: true } match)
        {
            return (double.NaN, null);
        }
        string digits = string.Concat(match.Groups["number"].Value.Where(letter => !IsSpacing(letter)));
        double? unitHz = UnitHz(match.Groups["unit"].Value);
        int decimalMark = FindDecimalMark(digits, unitHz ?? _headingUnitHz, row.Line);
        string beforeMark = decimalMark < 0 ? digits : digits[..decimalMark];
        string whole = string.Concat(beforeMark.Where(char.IsAsciiDigit));
        string fraction = decimalMark < 0 ? "" : "." + digits[(decimalMark + 1)..];
        string plain = whole + fraction + match.Groups["exponent"].Value;
        bool isWellGrouped = digits.Count(letter => letter is '.' or ',') < 2 || Grouped().IsMatch(digits);
        bool isNumber = double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out double number);
        return (isWellGrouped && isNumber ? number : double.NaN, unitHz);
    }

    /// <returns>Its index, or -1 when there is none and any point or comma marks thousands.</returns>
    private int FindDecimalMark(string digits, double? unitHz, int line)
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
        char thousandsMark = _sheet.Separator == ',' ? ',' : '.';
        // 121,500 means the same frequency either way in MHz, but not in kHz or Hz.
        bool mayMarkThousands = isOnlyMark && standsAtThousands && mark == thousandsMark && unitHz is 1 or 1e3;
        if (!mayMarkThousands)
        {
            return last;
        }
        if (mark != ',' && unitHz != 1)
        {
            throw new InputException(
                $"{_sheet.Path}, line {line}: the point in {digits} could mark decimals or thousands. "
                    + "Save the file without thousands marks, or with commas between the columns."
            );
        }
        return -1;
    }

    [GeneratedRegex(
        @"^(?<number>[0-9][0-9.,'\u2019\s]{0,30}?)(?<exponent>e[+-]?[0-9]+)?\s*(?<unit>[kmg]?(hz)?)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Cell();

    [GeneratedRegex(@"^[0-9]{1,3}([.,][0-9]{3})+([.,][0-9]+)?$")]
    private static partial Regex Grouped();

    [GeneratedRegex("[kmg]?hz$")]
    private static partial Regex HeadingUnit();
}
