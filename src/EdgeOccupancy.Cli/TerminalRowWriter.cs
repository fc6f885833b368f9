using EdgeOccupancy.Formats.Tables;

namespace EdgeOccupancy.Cli;

internal sealed class TerminalRowWriter(string[] columns) : IRowWriter
{
    private const int MostRows = 2000;
    private readonly List<string[]> _rows = [];
    private readonly List<string> _cells = [];
    private long _leftOut;

    public void Text(string? value) => _cells.Add(value ?? "");

    public void Number(double value, int decimals = 0) =>
        _cells.Add(double.IsFinite(value) ? value.ToString($"F{Math.Min(decimals, 3)}", null) : "");

    public void Words(IReadOnlyList<string> values) => Text(string.Join(' ', values));

    public void EndRow()
    {
        if (_rows.Count < MostRows)
        {
            _rows.Add([.. _cells]);
        }
        else
        {
            _leftOut++;
        }
        _cells.Clear();
    }

    public void Dispose()
    {
        Screen.Table(columns, _rows);
        if (_leftOut > 0)
        {
            Screen.Warn($"{_leftOut:N0} more rows are not shown. For all of them use --format csv.");
        }
    }
}
