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
        _headingUnitHz =
            index < sheet.Headings.Length && HeadingUnit().Match(sheet.Headings[index]) is { Success: true } unit
                ? UnitHz(unit.Value)
                : null;
        double[] numbers =
        [
            .. sheet
                .Rows.Select(Split)
                .Where(cell => cell is { UnitHz: null, Number: > 0 })
                .Select(cell => cell.Number)
                .Order(),
        ];
        _bareUnitHz = _headingUnitHz ?? (numbers.Length == 0 ? 1 : bare(numbers[numbers.Length / 2]));
        GuessedUnit =
            _headingUnitHz is not null || numbers.Length == 0
                ? null
                : _bareUnitHz switch
                {
                    1 => "Hz",
                    1e3 => "kHz",
                    _ => "MHz",
                };
    }

    public int Index { get; }

    public string? GuessedUnit { get; }

    public static FrequencyColumn OfRadio(Sheet sheet) => new(sheet, sheet.KeyColumn, bare: usual => usual < 6000 ? 1e6
            : usual < 6e6 ? 1e3
            : 1);

    /// <summary>Null when the cell holds no frequency.</summary>
    public double? Hz(SheetRow row) =>
        Split(row) is var (number, unitHz) && number * (unitHz ?? _bareUnitHz) is >= 1 and < 1e12 and var hz
            ? hz
            : null;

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
        string digits = string.Concat(
            match.Groups["number"].Value.Where(letter => !char.IsWhiteSpace(letter) && letter is not ('\'' or '\u2019'))
        );
        double? unitHz = UnitHz(match.Groups["unit"].Value);
        int last = digits.LastIndexOfAny(['.', ',']);
        bool grouped = last >= 0 && digits.IndexOf(digits[last]) < last;
        // 121,500 means the same frequency either way in MHz, but not in kHz or Hz.
        if (
            last is > 0 and <= 3
            && digits.Length - last == 4
            && digits.IndexOfAny(['.', ',']) == last
            && (unitHz ?? _headingUnitHz) is 1 or 1e3
            && digits[last] == (_sheet.Separator == ',' ? ',' : '.')
        )
        {
            if (!(digits[last] == ',' || (unitHz ?? _headingUnitHz) == 1))
            {
                throw new InputException(
                    $"{_sheet.Path}, line {row.Line}: the point in {digits} could mark decimals or thousands. "
                        + "Save the file without thousands marks, or with commas between the columns."
                );
            }

            grouped = true;
        }
        string whole = string.Concat(digits[..(grouped || last < 0 ? digits.Length : last)].Where(char.IsAsciiDigit));
        string plain = $"{whole}{(grouped || last < 0 ? "" : $".{digits[(last + 1)..]}")}{match.Groups["exponent"]}";
        bool wellGrouped = digits.Count(letter => letter is '.' or ',') < 2 || Grouped().IsMatch(digits);
        return (
            wellGrouped && double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
                ? number
                : double.NaN,
            unitHz
        );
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
