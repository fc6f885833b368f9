using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Xml;
using EdgeOccupancy.Core;
using EdgeOccupancy.Formats.Input;
using ExcelDataReader;

namespace EdgeOccupancy.Formats.Lists;

/// <summary>Excel's workbooks. Every sheet that has a column of frequencies is a list.</summary>
internal static class Workbook
{
    private const int MostBytes = 32 << 20;
    private const int MostUnpackedBytes = 256 << 20;
    private const int MostRows = 1 << 20;
    private const int MostColumns = 1000;
    private const int MostSheets = 1000;

    /// <summary>
    /// The library gives every cell up to a sheet's last row and column, empty or not: a second's work.
    /// </summary>
    private const long MostCells = 100_000_000;

    /// <param name="zip">Null for the old binary format.</param>
    public static IEnumerable<Sheet> Sheets(InputFile file, Stream bytes, ZipArchive? zip, ListOptions options)
    {
        if (bytes.Length > MostBytes || zip?.Entries.Sum(entry => (double)entry.Length) > MostUnpackedBytes)
        {
            throw file.Error(
                $"the workbook is over the limit of {MostBytes >> 20} MB, or {MostUnpackedBytes >> 20} MB unpacked. "
                    + "Save it as CSV."
            );
        }
        if (zip is not null)
        {
            file.CountUnpacked(zip);
        }
        using IExcelDataReader reader = Guarded(file, () => Open(file, bytes, zip));
        int found = 0;
        long cells = 0;
        do
        {
            string name = reader.Name;
            cells += (long)reader.RowCount * Math.Min(reader.FieldCount, MostColumns);
            if (reader.RowCount > MostRows || cells > MostCells)
            {
                throw file.Error(
                    $"its sheet \"{name}\" reaches to row {reader.RowCount:N0} and column {reader.FieldCount:N0}. "
                        + $"The limit is {MostRows:N0} rows, and {MostCells:N0} cells in a workbook, "
                        + "with the empty ones. Copy the list alone into a new workbook."
                );
            }
            if (
                Sheet.Find(
                    file.Name,
                    $"the sheet \"{name}\" of an Excel workbook",
                    Rows(file, reader),
                    ',',
                    options.Columns
                ) is
                { } sheet
            )
            {
                found++;
                yield return sheet;
            }
            else if (reader.RowCount > 0)
            {
                file.Warn($"its sheet \"{name}\" has no column of frequencies, and is left out.");
            }
        } while (Guarded(file, reader.NextResult));
        if (found == 0)
        {
            throw file.Error(
                "it is an Excel workbook with no column of frequencies. Give one a heading like Frequency (MHz), "
                    + "or name it with --columns."
            );
        }
    }

    private static IExcelDataReader Open(InputFile file, Stream bytes, ZipArchive? zip)
    {
        foreach (
            ZipArchiveEntry part in zip?.Entries.Where(entry => entry.Name.EndsWith(".xml", StringComparison.Ordinal))
                ?? []
        )
        {
            RequireWithinLimits(file, part);
        }
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        bytes.Position = 0;
        return ExcelReaderFactory.CreateReader(bytes, new() { LeaveOpen = true });
    }

    /// <summary>The library has no limits of its own, and makes room for whichever cell a file names.</summary>
    private static void RequireWithinLimits(InputFile file, ZipArchiveEntry part)
    {
        using XmlReader xml = XmlReader.Create(part.Open(), new() { CloseInput = true });
        int sheets = 0;
        while (xml.Read())
        {
            sheets += xml is { NodeType: XmlNodeType.Element, LocalName: "sheet" } ? 1 : 0;
            if (sheets > MostSheets)
            {
                throw file.Error(
                    $"it has more than the limit of {MostSheets:N0} sheets. Save the list's sheet as CSV."
                );
            }
            Bookmarks.RequireShallow(file, xml);
            string place = xml.LocalName is "c" or "row" ? xml.GetAttribute("r") ?? "" : "";
            if (place.Count(char.IsLetter) > 3 || place.Count(char.IsDigit) > 7)
            {
                throw new InvalidDataException();
            }
        }
    }

    private static IEnumerable<SheetRow> Rows(InputFile file, IExcelDataReader reader)
    {
        int columns = Math.Min(reader.FieldCount, MostColumns);
        for (int line = 1; Guarded(file, reader.Read); line++)
        {
            if (IsEmptyRow(reader, columns))
            {
                continue;
            }
            string[] cells = [.. Enumerable.Range(0, columns).Select(column => TextOf(reader.GetValue(column)))];
            if (Array.Exists(cells, cell => cell != ""))
            {
                yield return new(line, cells);
            }
        }
    }

    /// <summary>One stray cell far down makes a million such rows, so they must cost little.</summary>
    private static bool IsEmptyRow(IExcelDataReader reader, int columns)
    {
        for (int column = 0; column < columns; column++)
        {
            if (!reader.IsDBNull(column))
            {
                return false;
            }
        }
        return true;
    }

    private static string TextOf(object? value) => Convert.ToString(value, CultureInfo.InvariantCulture)?.Trim() ?? "";

    /// <summary>The library meets damage with exceptions of any kind.</summary>
    private static T Guarded<T>(InputFile file, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not InputException)
        {
            throw file.Error(
                "it seems to be an Excel workbook that is damaged or has a password, or another Office file. "
                    + "Save it as CSV."
            );
        }
    }
}
