using System.Globalization;
using nietras.SeparatedValues;

namespace EdgeOccupancy.Formats.Tables;

internal sealed class CsvRowWriter : IRowWriter
{
    private readonly StreamWriter _text;
    private readonly SepWriter _csv;
    private readonly string[] _cells;
    private int _column;

    public CsvRowWriter(Stream output, string[] columns)
    {
        _text = new(output, bufferSize: 1 << 16, leaveOpen: true);
        _csv = Sep.New(',')
            .Writer(options => options with { Escape = true, WriteHeader = false })
            .To(_text, leaveOpen: true);
        _cells = [.. columns];
        EndRow();
    }

    /// <summary>An apostrophe keeps a spreadsheet from running a name as a formula.</summary>
    public void Text(string? value)
    {
        bool looksLikeFormula = value?.TrimStart(' ') is ['=' or '+' or '-' or '@' or '\t' or '\r', ..];
        AddCell(looksLikeFormula ? $"'{value}" : value ?? "");
    }

    /// <summary>Through decimal, which is never written with an exponent.</summary>
    public void Number(double value, int decimals = 0)
    {
        if (!double.IsFinite(value))
        {
            AddCell("");
            return;
        }
        decimal rounded = (decimal)Math.Round(value, decimals);
        AddCell(rounded.ToString(CultureInfo.InvariantCulture));
    }

    public void Words(IReadOnlyList<string> values) => Text(string.Join(' ', values));

    public void EndRow()
    {
        using SepWriter.Row row = _csv.NewRow();
        for (int k = 0; k < _cells.Length; k++)
        {
            row[k].Set(_cells[k]);
        }
        _column = 0;
    }

    public void Dispose()
    {
        _csv.Dispose();
        _text.Dispose();
    }

    private void AddCell(string text)
    {
        _cells[_column] = text;
        _column++;
    }
}
