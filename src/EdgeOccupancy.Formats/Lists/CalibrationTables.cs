using System.Text;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Calibrating;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Lists;

internal readonly record struct OffsetPoint(double Hz, double GainDb, double OffsetDb);

/// <summary>
/// The CSV files of a calibration. A row that cannot be read is an error, since leaving it out would shift levels in
/// silence.
/// </summary>
internal static class CalibrationTables
{
    /// <summary>Columns frequency, gain_db and offset_db.</summary>
    public static List<OffsetPoint> ReadOffsets(string path)
    {
        Sheet sheet = Open(path, "frequency_mhz,gain_db,offset_db");
        int gain = Column(sheet, "gain_db", "gain");
        int offset = Column(sheet, "offset_db", "offset");
        return
        [
            .. Frequencies(sheet)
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
    public static (Curve Curve, bool IsGain) ReadAntenna(string path)
    {
        Sheet sheet = Open(path, "frequency_mhz,antenna_factor_db");
        int? factor = sheet.Column(heading =>
            heading.StartsWith("antennafactor", StringComparison.Ordinal)
            || heading is "af" or "afdb" or "afdbm" or "afdb1m" or "factor" or "factordb" or "factordbm"
        );
        int column = factor
            ?? sheet.Column(heading => heading.EndsWith("dbi", StringComparison.Ordinal))
            ?? throw new InputException($"{path} has no column antenna_factor_db or gain_dbi. Add one to its header.");
        var points = Frequencies(sheet).Select(each => (each.Hz, Db(sheet, each.Row, column)));
        return (ToCurve(path, points), IsGain: factor is null);
    }

    public static long[] ReadSpurs(string path)
    {
        bool hasNumbers = TextFile.Read(path, _ => { }).Any(char.IsAsciiDigit);
        if (!hasNumbers)
        {
            return [];
        }
        Sheet sheet = Open(path, "frequency_hz");
        return [.. Frequencies(sheet).Select(each => (long)Math.Round(each.Hz))];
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

    private static Sheet Open(string path, string header) =>
        Sheet.OfFrequencies(path, _ => { })
        ?? throw new InputException($"{path} has no column of frequencies. Give it a header like {header}.");

    private static int Column(Sheet sheet, string name, string start) =>
        sheet.Column(heading => heading.StartsWith(start, StringComparison.Ordinal))
        ?? throw new InputException($"{sheet.Path} has no column {name}. Add it to the header.");

    private static IEnumerable<(SheetRow Row, double Hz)> Frequencies(Sheet sheet)
    {
        FrequencyColumn column = FrequencyColumn.OfRadio(sheet);
        return sheet.Rows.Select(row => (row, column.Hz(row) ?? throw Unreadable(sheet, row, column.Index)));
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
