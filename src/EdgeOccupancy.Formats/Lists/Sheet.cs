using System.Text.RegularExpressions;
using EdgeOccupancy.Core;
using EdgeOccupancy.Formats.Input;
using nietras.SeparatedValues;

namespace EdgeOccupancy.Formats.Lists;

internal sealed record SheetRow(int Line, string[] Cells)
{
    /// <summary>Empty for a column that is not there.</summary>
    public string this[int? column] => column < Cells.Length ? Cells[column.Value] : "";
}

/// <summary>
/// A small CSV file as a spreadsheet saves it: any common separator, and perhaps a title above the header.
/// </summary>
/// <param name="Headings">In lower case, letters and digits only. Empty when the file has no header.</param>
/// <param name="KeyColumn">The one with the frequencies.</param>
internal sealed partial record Sheet(string Path, char Separator, string[] Headings, int KeyColumn, List<SheetRow> Rows)
{
    private const int MostTitleRows = 50;

    /// <summary>The header is the row with a frequency heading that has a number under it.</summary>
    public static Sheet? OfFrequencies(string path, Action<string> warn)
    {
        string text = TextFile.Read(path, warn);
        List<Sheet> readings = [];
        foreach (char separator in ";\t,")
        {
            List<SheetRow> rows = Split(path, text, separator);
            if (BelowHeader(path, separator, rows) is { } withHeader)
            {
                readings.Add(withHeader);
            }
            if (rows.Count > 0 && rows.TrueForAll(row => StartsWithDigit(row[0])))
            {
                readings.Add(new(path, separator, Headings: [], KeyColumn: 0, rows));
            }
        }
        // The true separator gives the header the most columns. With no header, a cell that holds no other separator
        // decides.
        Sheet? best = readings.MaxBy(sheet => (sheet.Headings.Length, sheet.HasOnlyPlainKeys()));
        return best?.Checked();
    }

    public int? Column(Func<string, bool> isHeading)
    {
        int index = Array.FindIndex(Headings, heading => isHeading(heading));
        return index >= 0 ? index : null;
    }

    private static Sheet? BelowHeader(string path, char separator, List<SheetRow> rows)
    {
        for (int k = 0; k <= Math.Min(MostTitleRows, rows.Count - 2); k++)
        {
            string[] headings = HeadingsOf(rows[k]);
            int key = KeyOf(headings);
            if (key >= 0 && HasNumberSoon(rows.Skip(k + 1), key))
            {
                return new(path, separator, headings, key, rows[(k + 1)..]);
            }
        }
        return null;
    }

    private static bool HasNumberSoon(IEnumerable<SheetRow> rows, int column)
    {
        bool HasNumber(SheetRow row) => StartsWithDigit(row[column]);
        var beforeNextHeader = rows.TakeWhile(row => KeyOf(HeadingsOf(row)) < 0 || HasNumber(row));
        return beforeNextHeader.Take(5).Any(HasNumber);
    }

    private bool HasOnlyPlainKeys() => Rows.TrueForAll(row => IsPlainNumber(row[KeyColumn]));

    private static bool IsPlainNumber(string cell)
    {
        bool hasBothMarks = cell.Contains(',') && cell.Contains('.');
        return !hasBothMarks && cell.All(letter => char.IsAsciiDigit(letter) || letter is '.' or ',');
    }

    private static string[] HeadingsOf(SheetRow row) =>
        [.. row.Cells.Select(cell => string.Concat(cell.Where(char.IsLetterOrDigit)).ToLowerInvariant())];

    private static int KeyOf(string[] headings) => Array.FindIndex(headings, FrequencyHeading().IsMatch);

    /// <summary>Lists pasted together repeat their header, which is harmless while it is the same.</summary>
    private Sheet Checked()
    {
        List<SheetRow> rows = Rows.FindAll(row => !HeadingsOf(row).SequenceEqual(Headings));
        if (rows.Find(IsLongerThanHeader) is { } overlong)
        {
            throw new InputException(
                $"{Path}, line {overlong.Line}: it has more cells than the header. "
                    + $"Use a point for decimals, and put text that holds a '{Separator}' in quotes."
            );
        }

        if (rows.Find(IsHeader) is { } other)
        {
            throw new InputException(
                $"{Path}, line {other.Line}: a different header begins here. Give the whole file one header."
            );
        }

        return this with
        {
            Rows = rows,
        };
    }

    private bool IsLongerThanHeader(SheetRow row) =>
        Headings.Length > 0 && row.Cells.Skip(Headings.Length).Any(cell => cell != "");

    private static bool IsHeader(SheetRow row)
    {
        int filledCells = row.Cells.Count(cell => cell != "");
        if (filledCells <= 1 || row.Cells.Any(StartsWithDigit))
        {
            return false;
        }
        string[] headings = HeadingsOf(row);
        int key = KeyOf(headings);
        return key >= 0 && headings[key] is not ("mhz" or "khz" or "hz");
    }

    private static bool StartsWithDigit(string cell) => cell is [>= '0' and <= '9', ..];

    private static List<SheetRow> Split(string path, string text, char separator)
    {
        List<SheetRow> rows = [];
        // Sep takes a quote anywhere for the start of quoted text, so an inch mark would swallow the rows after it.
        bool quotesPair = !QuotedCell().Replace(text, "").Contains('"');
        try
        {
            using SepReader reader = Sep.New(separator)
                .Reader(options =>
                    options with
                    {
                        HasHeader = false,
                        DisableColCountCheck = true,
                        Unescape = quotesPair,
                        DisableQuotesParsing = !quotesPair,
                        Trim = SepTrim.All,
                    }
                )
                .FromText(text);
            foreach (SepReader.Row row in reader)
            {
                string[] cells = new string[row.ColCount];
                for (int k = 0; k < cells.Length; k++)
                {
                    cells[k] = row[k].ToString().Trim();
                }
                if (Array.Exists(cells, cell => cell != "") && !cells[0].StartsWith("# ", StringComparison.Ordinal))
                {
                    rows.Add(new(row.LineNumberFrom, cells));
                }
            }
        }
        catch (NotSupportedException)
        {
            throw new InputException($"{path} has a row of many megabytes. Check that it is a CSV file.");
        }
        return rows;
    }

    [GeneratedRegex(
        "^(rx|receive|center|centre|channel|carrier|tx)?(fr.?q|frec|qrg)"
            + "(?!.*(id|no|number|offset|step|error|band|range)([kmg]?hz)?$)"
            + "|^f?[kmg]?hz$"
    )]
    private static partial Regex FrequencyHeading();

    [GeneratedRegex("(?<=^|[,;\t]) *\"(?>[^\"]+|\"\")*\" *(?=$|[,;\t])", RegexOptions.Multiline)]
    private static partial Regex QuotedCell();
}
