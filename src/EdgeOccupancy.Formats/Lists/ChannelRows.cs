using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Lists;

/// <summary>Turns the rows of one sheet into channels, and says what it made of them.</summary>
internal sealed class ChannelRows(Sheet sheet, ListOptions options, Action<string> warn)
{
    private const double LowestHz = 9e3;
    private const double HighestHz = 300e9;

    private readonly ListColumns _columns = new(sheet, options);
    private readonly ReadProblems _problems = new(message => warn($"{sheet.Path}: {message}"));
    private readonly List<(double Hz, double? WidthHz)> _found = [];
    private long _rows;
    private long _farRows;
    private long _unplacedRows;
    private long _guessedWidths;

    public void AddTo(Action<ListedChannel> add)
    {
        if (options.Near is not null && (_columns.Latitude.Length == 0 || _columns.Longitude.Length == 0))
        {
            throw new Core.InputException(
                $"{sheet.Path} has no latitude and longitude, so the near rows cannot be told. "
                    + "Name those columns with --columns, or do without --near."
            );
        }
        foreach (SheetRow row in sheet.Rows)
        {
            if (FindFrequencies(row) && IsNear(row))
            {
                _rows++;
                AddRow(row, add);
            }
        }
        Report();
    }

    private static double? UsualWidthHz(string mode, long frequencyHz) =>
        mode.ToUpperInvariant() switch
        {
            "NFM" or "FMN" or "NARROW FM" or "DMR" or "P25" or "DN" or "DV" => 12_500,
            "FM" => 25_000,
            "WFM" => 200_000,
            _ => frequencyHz is >= 108_000_000 and < 137_000_000 ? 25_000 : null,
        };

    private void Warn(string message) => warn($"{sheet.Path}: {message}");

    /// <returns>Whether the row has any.</returns>
    private bool FindFrequencies(SheetRow row)
    {
        _found.Clear();
        foreach (FrequencyColumn column in _columns.Frequencies)
        {
            FindIn(row, column, row[column.Index]);
        }
        FindEdges(row);
        FindTransmitted(row);
        if (_found.Count == 0 && sheet.IsRepeatedHeader(row))
        {
            return false;
        }
        if (sheet.IsLongerThanHeader(row) && !FindBeyondHeader(row))
        {
            // Nobody can mend one row of a register.
            _problems.Skip(
                row.Line,
                sheet.Sample.Count < Sheet.SampleRows ? throw sheet.TooLong(row) : "with more cells than the header"
            );
            return false;
        }
        if (_found.Count == 0)
        {
            _problems.Skip(row.Line, "with no readable frequency");
        }
        return _found.Count > 0;
    }

    private void FindIn(SheetRow row, FrequencyColumn column, string cell)
    {
        int before = _found.Count;
        string[] parts = FrequencyText.Parts(cell);
        foreach (string part in parts)
        {
            if (FrequencyText.Ends(part) is var (lower, upper))
            {
                AddRange(column.Hz(row, lower), column.Hz(row, upper));
            }
            else if (column.Hz(row, part) is { } hz)
            {
                _found.Add((hz, null));
            }
        }
        bool hasUnreadable = _found.Count - before < parts.Count(part => part.AsSpan().ContainsAnyInRange('1', '9'));
        if (hasUnreadable && (parts.Length > 1 || _columns.Frequencies.Length > 1))
        {
            _problems.Doubt(row.Line, "with a frequency that cannot be read, and is left out");
        }
    }

    private void AddRange(double? lowerHz, double? upperHz)
    {
        if (upperHz > lowerHz)
        {
            _found.Add(((lowerHz.Value + upperHz.Value) / 2, Math.Round(upperHz.Value - lowerHz.Value, 3)));
        }
        else if (lowerHz is { } hz && (upperHz is null || upperHz == hz))
        {
            _found.Add((hz, null));
        }
    }

    /// <summary>The FCC's one frequency is the lower edge wherever it gives an upper one.</summary>
    private void FindEdges(SheetRow row)
    {
        double? upperHz = _columns.Upper?.Hz(row);
        double? lowerHz = _columns.Lower is null && _found is [var only] ? only.Hz : _columns.Lower?.Hz(row);
        if (
            _found.Count == 0
            || (_found.Count == 1 && upperHz > lowerHz && _found[0].Hz >= lowerHz && _found[0].Hz <= upperHz)
        )
        {
            _found.Clear();
            AddRange(lowerHz, upperHz);
        }
    }

    private void FindTransmitted(SheetRow row)
    {
        if (
            _columns.Duplex is not var (direction, offset)
            || _found is not [var received]
            || offset.Hz(row) is not { } offsetHz
        )
        {
            return;
        }
        double? hz = row.Cells.ElementAtOrDefault(direction) switch
        {
            "+" => received.Hz + offsetHz,
            "-" => received.Hz - offsetHz,
            "split" => offsetHz,
            _ => null,
        };
        if (hz > 0)
        {
            _found.Add((hz.Value, null));
        }
    }

    /// <summary>
    /// RadioReference lets a site's frequencies run on past the last heading. A decimal comma would look alike, but has
    /// no point.
    /// </summary>
    private bool FindBeyondHeader(SheetRow row)
    {
        if (_columns.Frequencies is not [.., var last] || last.Index != sheet.Headings.Length - 1)
        {
            return false;
        }
        string[] cells = Array.FindAll(row.Cells[last.Index..], cell => cell != "");
        bool isPlural = sheet.Headings[last.Index].Words.EndsWith('s');
        if (
            !cells.All(cell =>
                last.Hz(row, cell) is not null
                && (
                    cell.Contains('.')
                    || (
                        isPlural
                        && cell.Length == cells[0].Split('.')[0].Length
                        && row.Cells.Any(each => each.Contains('.'))
                    )
                )
            )
        )
        {
            return false;
        }
        Array.ForEach(row.Cells[(last.Index + 1)..], cell => FindIn(row, last, cell));
        return true;
    }

    /// <summary>A licence with no position may be used anywhere.</summary>
    private bool IsNear(SheetRow row)
    {
        if (options.Near is not { } near)
        {
            return true;
        }
        double? Degrees(int[] columns) =>
            Vicinity.Degrees(
                columns is [var only] ? row[only] : string.Join(' ', columns.Select(column => row[column]))
            );
        if (
            (Degrees(_columns.Latitude), Degrees(_columns.Longitude)) is not ({ } latitudeDeg, { } longitudeDeg)
            || (latitudeDeg, longitudeDeg) == (0, 0)
        )
        {
            _unplacedRows++;
            return true;
        }
        bool isNear = near.DistanceKm(latitudeDeg, longitudeDeg) <= near.RadiusKm;
        _farRows += isNear ? 0 : 1;
        return isNear;
    }

    private void AddRow(SheetRow row, Action<ListedChannel> add)
    {
        string name = _columns.Names.Select(column => row[column]).FirstOrDefault(text => text != "") ?? "";
        double? statedHz = StatedWidthHz(row);
        bool isGuessed = false;
        foreach (var (listedHz, edgesHz) in _found)
        {
            var (frequencyHz, isAirbandThird) = edgesHz is null
                ? Airband.TrueFrequency(listedHz)
                : ((long)Math.Round(listedHz), false);
            double? widthHz = edgesHz
                ?? statedHz
                ?? options.BandwidthHz
                ?? (isAirbandThird ? Airband.ThirdHz : UsualWidthHz(row[_columns.Mode], frequencyHz));
            isGuessed |= widthHz is null;
            if (frequencyHz is < (long)LowestHz or > (long)HighestHz || widthHz < 50 || widthHz > frequencyHz)
            {
                _problems.Doubt(row.Line, "with a frequency or a bandwidth that is hard to believe; check the units");
            }
            add(
                new(
                    new(frequencyHz, widthHz ?? 12_500, name),
                    row[_columns.UserType] is "" ? null : row[_columns.UserType]
                )
            );
        }
        _guessedWidths += isGuessed ? 1 : 0;
    }

    private double? StatedWidthHz(SheetRow row)
    {
        foreach (FrequencyColumn column in _columns.Widths)
        {
            string cell = row[column.Index];
            double? widthHz = FrequencyText
                .Parts(cell)
                .Max(part => FrequencyText.NamedWidthHz(part) ?? column.Hz(row, part));
            if (widthHz is not null)
            {
                return widthHz;
            }
            bool isDesignator = sheet.Headings.ElementAtOrDefault(column.Index)?.Role == Role.Emission;
            if (!isDesignator && cell.AsSpan().ContainsAnyExcept("0.,"))
            {
                _problems.Doubt(row.Line, "with a bandwidth that cannot be read; write it like 12.5k");
            }
        }
        return null;
    }

    private void Report()
    {
        string vicinity = options.Near is { } near
            ? $" ({_farRows:N0} beyond {near.RadiusKm} km are left out, "
                + $"and {_unplacedRows:N0} with no position are kept)"
            : "";
        options.Note(
            $"{sheet.Path}: read as {sheet.Kind}, {Quantity.Count(_rows, "row")}{vicinity}: {_columns.Describe()}."
        );
        _problems.Report();
        foreach (int column in _columns.LeftOutFrequencies())
        {
            Warn(
                $"{sheet.TitleOf(column)} looks like frequencies too, and is left out. To read both, "
                    + $"add --columns frequency={_columns.Key.Index + 1},frequency={column + 1}."
            );
        }
        if (_columns.Key.GuessedUnit is { } unit && _columns.Mode is null)
        {
            Warn($"its header names no unit, and by their size the frequencies were read as {unit}.");
        }
        if (_guessedWidths > 0)
        {
            Warn(
                $"for {Quantity.Count(_guessedWidths, "row")} with no bandwidth, 12.5 kHz is assumed. For another, "
                    + "add a bandwidth column or --bandwidth."
            );
        }
    }
}
