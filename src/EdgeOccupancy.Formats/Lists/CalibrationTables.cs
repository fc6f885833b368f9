using System.Text;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Calibrating;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Lists;

internal readonly record struct OffsetPoint(double Hz, double GainDb, double OffsetDb);

/// <summary>
/// The tables of a calibration, in any form that a list may have. A row that cannot be read is an error, since leaving
/// it out would shift levels in silence.
/// </summary>
/// <param name="note">Takes the line that says how each was read.</param>
internal sealed class CalibrationTables(Action<string> note)
{
    /// <summary>
    /// A table is held whole, and may come packed. This allows a row for every channel that a node can have.
    /// </summary>
    private const int MostCells = 1_000_000;

    private static readonly string[] GainWords =
    [
        "gain",
        "verstarkung",
        "gewinn",
        "ganancia",
        "ganho",
        "guadagno",
        "versterking",
    ];
    private static readonly string[] OffsetWords =
    [
        "offset",
        "correct",
        "korrektur",
        "correcc",
        "correcao",
        "correzione",
    ];
    private static readonly string[] FactorWords =
    [
        "antennafactor",
        "antennenfaktor",
        "antennefactor",
        "facteur",
        "factor",
        "fator",
        "fattore",
        "kfaktor",
    ];

    /// <summary>Columns frequency, gain_db and offset_db.</summary>
    public List<OffsetPoint> ReadOffsets(string path)
    {
        var (sheet, rows) = Open(path, "frequency_mhz,gain_db,offset_db");
        int gain = Column(sheet, GainWords) ?? throw Missing(sheet, "gain_db");
        int offset = Column(sheet, OffsetWords) ?? throw Missing(sheet, "offset_db");
        return
        [
            .. Frequencies(sheet, rows, gain, offset)
                .Select(each => new OffsetPoint(each.Hz, Db(sheet, each.Row, gain), Db(sheet, each.Row, offset))),
        ];
    }

    public static void WriteOffsets(Stream output, IEnumerable<OffsetPoint> points)
    {
        IEnumerable<string> rows = points
            .OrderBy(point => point.GainDb)
            .ThenBy(point => point.Hz)
            .Select(point => $"{point.Hz:0},{point.GainDb},{point.OffsetDb:0.00}\n");
        string csv = "frequency_hz,gain_db,offset_db\n" + string.Concat(rows);
        output.Write(Encoding.UTF8.GetBytes(csv));
    }

    /// <summary>Columns frequency, and antenna_factor_db or gain_dbi.</summary>
    public (Curve Curve, bool IsGain) ReadAntenna(string path)
    {
        var (sheet, rows) = Open(path, "frequency_mhz,antenna_factor_db");
        int? factor = Column(sheet, FactorWords)
            ?? sheet.Column(heading => heading.Key is "af" or "afdb" or "afdbm" or "afdb1m");
        int column = factor
            ?? sheet.Column(heading => heading.Key.EndsWith("dbi", StringComparison.Ordinal))
            ?? throw Missing(sheet, "antenna_factor_db or gain_dbi");
        var points = Frequencies(sheet, rows, column).Select(each => (each.Hz, Db(sheet, each.Row, column)));
        return (ToCurve(path, points), IsGain: factor is null);
    }

    public long[] ReadSpurs(string path)
    {
        bool hasNumbers = TextFile.Read(path, SizeLimit.Calibration, _ => { }).Any(char.IsAsciiDigit);
        if (!hasNumbers)
        {
            return [];
        }
        var (sheet, rows) = Open(path, "frequency_hz");
        return [.. Frequencies(sheet, rows).Select(each => (long)Math.Round(each.Hz))];
    }

    public static Curve ToCurve(string path, IEnumerable<(double Hz, double Db)> points)
    {
        (double Hz, double Db)[] sorted = [.. points.Distinct().Order()];
        foreach (var (hz, count) in sorted.CountBy(point => point.Hz))
        {
            if (count > 1)
            {
                throw new InputException(
                    $"{path} has two different values for {Core.Text.Quantity.Hz(hz)}. Remove one."
                );
            }
        }

        return new(path, sorted);
    }

    private static (Sheet Sheet, List<SheetRow> Rows) Open(string path, string header)
    {
        SizeLimit.Calibration.Require(path, File.Exists(path) ? new FileInfo(path).Length : null);
        List<(Sheet, List<SheetRow>)> sheets = [];
        long cells = 0;
        foreach (Sheet sheet in ListFile.Open(path, new() { Example = header }, _ => { }))
        {
            List<SheetRow> rows = [];
            foreach (SheetRow row in sheet.Rows.Where(row => !sheet.IsRepeatedHeader(row)))
            {
                rows.Add(row);
                cells += row.Cells.Length;
                if (cells > MostCells)
                {
                    throw new InputException(
                        $"{path} has more than the limit of {MostCells:N0} cells for a calibration table. "
                            + SizeLimit.Calibration.Remedy
                    );
                }
            }
            sheets.Add((sheet, rows));
        }
        return sheets is [var only]
            ? only
            : throw new InputException(
                $"{path} holds {sheets.Count} tables, and which is meant cannot be told. Save that one by itself."
            );
    }

    private static int? Column(Sheet sheet, string[] starts) =>
        sheet.Column(heading => starts.Any(start => heading.Key.StartsWith(start, StringComparison.Ordinal)));

    private static InputException Missing(Sheet sheet, string name) =>
        new($"{sheet.Path} has no column {name}. Add it to the header.");

    private IEnumerable<(SheetRow Row, double Hz)> Frequencies(Sheet sheet, List<SheetRow> rows, params int[] values)
    {
        if (rows.Find(sheet.IsLongerThanHeader) is { } overlong)
        {
            throw sheet.TooLong(overlong);
        }
        FrequencyColumn column = new ListColumns(sheet, new()).Key;
        note(
            $"{sheet.Path}: read as {sheet.Kind} for the calibration, "
                + $"from {string.Join(", ", values.Select(sheet.TitleOf).Prepend(column.Description))}."
        );
        return rows.Select(row => (row, column.Hz(row) ?? throw Unreadable(sheet, row, column.Index)));
    }

    private static double Db(Sheet sheet, SheetRow row, int column)
    {
        double db = Cells.Number(Encoding.UTF8.GetBytes(row[column]));
        if (db is not (>= -300 and <= 300))
        {
            throw Unreadable(sheet, row, column);
        }

        return db;
    }

    private static InputException Unreadable(Sheet sheet, SheetRow row, int column) =>
        new($"{sheet.Path}, line {row.Line}: \"{row[column]}\" is not a usable number. Correct or remove the row.");
}
