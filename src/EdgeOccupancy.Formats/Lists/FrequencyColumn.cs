using EdgeOccupancy.Core;

namespace EdgeOccupancy.Formats.Lists;

/// <summary>
/// A column of frequencies or widths. Its unit is in each cell, in a column of units, or in the heading. Failing those,
/// it follows from the size of the numbers.
/// </summary>
internal sealed class FrequencyColumn
{
    private readonly Sheet _sheet;
    private readonly double? _statedUnitHz;
    private readonly double _bareUnitHz;

    /// <param name="givenUnitHz">What the user says, which holds over the heading.</param>
    public FrequencyColumn(Sheet sheet, int index, bool isWidth = false, double? givenUnitHz = null)
    {
        _sheet = sheet;
        Index = index;
        _statedUnitHz = givenUnitHz ?? sheet.Headings.ElementAtOrDefault(index)?.UnitHz;
        UnitColumn = FindUnitColumn(isWidth);
        double[] numbers =
        [
            .. sheet
                .Sample.Select(row =>
                    Split(row, FrequencyText.Parts(FrequencyText.Ends(row[index])?.Upper ?? row[index])[^1])
                )
                .Where(cell => cell is { UnitHz: null, Number: > 0 })
                .Select(cell => cell.Number)
                .Order(),
        ];
        if (_statedUnitHz is not null || numbers.Length == 0)
        {
            _bareUnitHz = _statedUnitHz ?? (isWidth ? 1e3 : 1e6);
            return;
        }
        double median = numbers[numbers.Length / 2];
        double widthUnitHz = median < 2000 ? 1e3 : 1;
        _bareUnitHz = isWidth ? widthUnitHz : FrequencyText.RadioUnitHz(median);
        GuessedUnit = FrequencyText.UnitName(_bareUnitHz);
    }

    public int Index { get; }

    public int? UnitColumn { get; }

    public string? GuessedUnit { get; }

    /// <summary>For the user: which column it is, and how it is read.</summary>
    public string Description
    {
        get
        {
            string title = _sheet.TitleOf(Index);
            bool titleHasUnit = _sheet.Headings.ElementAtOrDefault(Index)?.UnitHz == _bareUnitHz;
            string unit =
                titleHasUnit || (_statedUnitHz is null && GuessedUnit is null)
                    ? ""
                    : $" in {FrequencyText.UnitName(_bareUnitHz)}";
            return UnitColumn is { } units ? $"{title} in the unit of {_sheet.TitleOf(units)}" : title + unit;
        }
    }

    /// <summary>Null when the cell holds no frequency.</summary>
    public double? Hz(SheetRow row) => Hz(row, row[Index]);

    /// <param name="text">A part of the row's cell.</param>
    public double? Hz(SheetRow row, string text)
    {
        var (number, unitHz) = Split(row, text);
        // In 156.05/160.65 MHz the last unit is that of both.
        unitHz ??=
            text.Length < row[Index].Length
                ? FrequencyText.UnitHz(row[Index][^Math.Min(3, row[Index].Length)..])
                : null;
        double hz = number * (unitHz ?? _bareUnitHz);
        return hz is >= 1 and < 1e12 ? hz : null;
    }

    /// <summary>The next column, or else one whose heading says that it is this one's.</summary>
    private int? FindUnitColumn(bool isWidth)
    {
        bool HoldsUnits(int column)
        {
            string[] cells = [.. _sheet.Sample.Select(row => row[column]).Where(cell => cell != "")];
            return 2 * cells.Count(cell => cell.Length > 1 && FrequencyText.UnitHz(cell) is not null) > cells.Length;
        }
        bool IsItsOwn(int column)
        {
            Heading heading = _sheet.Headings[column];
            bool followsWidth = column > 0 && _sheet.Headings[column - 1].Role == Role.Bandwidth;
            return _statedUnitHz is null && (heading.SpeaksOfWidth || followsWidth) == isWidth;
        }
        IEnumerable<int> candidates = Enumerable.Range(0, _sheet.Headings.Length).Where(IsItsOwn).Prepend(Index + 1);
        return candidates.Where(HoldsUnits).Cast<int?>().FirstOrDefault();
    }

    private (double Number, double? UnitHz) Split(SheetRow row, string text)
    {
        double? rowUnitHz = UnitColumn is null ? null : FrequencyText.UnitHz(row[UnitColumn]);
        try
        {
            var (number, unitHz) = FrequencyText.Split(text, rowUnitHz ?? _statedUnitHz, _sheet.Separator);
            return (number, unitHz ?? rowUnitHz);
        }
        catch (InputException error)
        {
            throw _sheet.Error(row, error.Message);
        }
    }
}
