using System.Text.Unicode;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Lists;

internal sealed record SheetRow(int Line, string[] Cells)
{
    /// <summary>Empty for a column that is not there, and for a dash, which registers write for nothing.</summary>
    public string this[int? column] => column < Cells.Length && Cells[column.Value] != "-" ? Cells[column.Value] : "";

    public bool IsComment => Cells[0].StartsWith("# ", StringComparison.Ordinal);
}

/// <summary>
/// Splits text into rows as it is read. A quote counts only at the start of a cell, and only if it is closed: the CSV
/// libraries let one inch mark swallow the rows after it.
/// </summary>
internal sealed class CsvRows(InputFile file, Stream text, char separator)
{
    private const int MostLinesInRow = 30;
    private const int MostCells = 20_000;

    private readonly LineReader _lines = new(file, text);
    private readonly List<string> _ahead = [];
    private readonly List<string> _cells = [];

    /// <summary>False for files that never quote, where a quote is only text.</summary>
    public bool HasQuoting { get; init; } = true;

    public bool HasOtherThanUtf8 { get; private set; }

    /// <summary>Without the empty ones. It can be gone through once.</summary>
    public IEnumerable<SheetRow> Rows()
    {
        int number = 1;
        while (HasLinesAhead(1))
        {
            int lines = SplitRow();
            if (_cells.Exists(cell => cell != ""))
            {
                yield return new(number, [.. _cells]);
            }
            _ahead.RemoveRange(0, lines);
            number += lines;
        }
    }

    private bool HasLinesAhead(int count)
    {
        while (_ahead.Count < count && _lines.Next(out var line))
        {
            // For a pipe or a gzip file, whose size is not known before.
            SizeLimit.List.Require(file.Name, text.Position);
            HasOtherThanUtf8 |= !Utf8.IsValid(line);
            _ahead.Add(TextFile.Decode(line));
        }
        return _ahead.Count >= count;
    }

    /// <returns>How many lines the row has.</returns>
    private int SplitRow()
    {
        if (Split(_ahead[0]) != Quoting.Open)
        {
            return 1;
        }
        for (int lines = 2; lines <= MostLinesInRow && HasLinesAhead(lines); lines++)
        {
            Quoting quoting = Split(string.Join('\n', _ahead.Take(lines)));
            if (quoting == Quoting.Sound)
            {
                return lines;
            }
            if (quoting == Quoting.Stray)
            {
                break;
            }
        }
        Split(_ahead[0]);
        return 1;
    }

    /// <summary>Fills the cells. One whose quoting is not sound is taken as it stands.</summary>
    private Quoting Split(ReadOnlySpan<char> rest)
    {
        _cells.Clear();
        Quoting worst = Quoting.Sound;
        bool hasMore = true;
        while (hasMore && _cells.Count < MostCells)
        {
            rest = rest.TrimStart(' ');
            int quotedLength = 0;
            if (HasQuoting && rest.StartsWith('"'))
            {
                Quoting quoting = FindClosingQuote(rest, out quotedLength);
                worst = quoting > worst ? quoting : worst;
            }
            int length = rest[quotedLength..].IndexOf(separator);
            hasMore = length >= 0;
            int end = hasMore ? quotedLength + length : rest.Length;
            _cells.Add(
                quotedLength > 0
                    ? rest[1..(quotedLength - 1)].Trim().ToString().Replace("\"\"", "\"")
                    : rest[..end].Trim().ToString()
            );
            rest = hasMore ? rest[(end + 1)..] : [];
        }
        return worst;
    }

    /// <param name="length">With both quotes. It is 0 unless the quoting is sound.</param>
    private Quoting FindClosingQuote(ReadOnlySpan<char> cell, out int length)
    {
        length = 0;
        int at = 1;
        while (cell[at..].IndexOf('"') is >= 0 and int next)
        {
            at += next + 1;
            if (!cell[at..].StartsWith('"'))
            {
                ReadOnlySpan<char> after = cell[at..].TrimStart(' ');
                bool endsCell = after.IsEmpty || after[0] == separator;
                length = endsCell ? at : 0;
                return endsCell ? Quoting.Sound : Quoting.Stray;
            }
            at++;
        }
        return Quoting.Open;
    }

    private enum Quoting
    {
        Sound,
        Open,
        Stray,
    }
}
