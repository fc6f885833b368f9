using System.Text.Json;
using System.Xml;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Lists;

/// <summary>The bookmarks of SDR++ in JSON, of SDR# in XML, and of GQRX. All count in hertz.</summary>
internal static class Bookmarks
{
    private const int MostDepth = 32;

    private static readonly string[] Titles = ["frequency Hz", "name", "bandwidth Hz"];

    public static Sheet? TryOpen(InputFile file) =>
        FileKinds.Beginning(file) switch
        {
            [(byte)'{', ..] => OfJson(file),
            [(byte)'[', .. var rest] when rest.TrimStart(" \r\n\t"u8) is [(byte)'{' or (byte)'[', ..] => OfJson(file),
            [(byte)'<', ..] => OfXml(file),
            _ => null,
        };

    /// <summary>Null for any other sheet.</summary>
    public static Sheet? OfGqrx(Sheet sheet) =>
        sheet
            .Headings.Select(heading => heading.Key)
            .SequenceEqual(["frequency", "name", "modulation", "bandwidth", "tags"])
        && sheet.Sample.TrueForAll(row => row[0].All(char.IsAsciiDigit))
            ? new(
                sheet.Path,
                "GQRX's bookmarks",
                ["Frequency Hz", "Name", "Modulation", "Bandwidth Hz", "Tags"],
                sheet.Rows
            )
            {
                Separator = sheet.Separator,
            }
            : null;

    public static void RequireShallow(InputFile file, XmlReader xml)
    {
        if (xml.Depth > MostDepth)
        {
            throw file.Error(
                $"its XML is nested deeper than the limit of {MostDepth}. Check that it is the right file."
            );
        }
    }

    private static Sheet OfJson(InputFile file)
    {
        List<SheetRow> rows = [];
        try
        {
            JsonDocumentOptions lenient = new()
            {
                MaxDepth = MostDepth,
                AllowTrailingCommas = true,
                CommentHandling = JsonCommentHandling.Skip,
            };
            Gather(JsonElement.Parse(TextFile.Read(file, SizeLimit.Bookmarks), lenient), name: "", rows);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw file.Error(
                $"it is JSON that is damaged, or nested deeper than the limit of {MostDepth}. "
                    + "Export the bookmarks again.",
                (error as JsonException)?.LineNumber + 1
            );
        }
        if (rows.Count == 0)
        {
            throw file.Error(
                "it is JSON, but holds no bookmarks with a frequency. Export them from SDR++'s frequency manager, "
                    + "or write a CSV list."
            );
        }
        // Other programs' JSON may count in any unit.
        bool isSdrpp = file.Content.Head.IndexOf("\"bookmarks\""u8) >= 0;
        return new(
            file.Name,
            isSdrpp ? "SDR++'s bookmarks" : "a list in JSON",
            isSdrpp ? Titles : ["frequency", "name", "bandwidth"],
            rows
        );
    }

    /// <summary>
    /// An export has one list of bookmarks, and SDR++'s own settings have several, a level further down.
    /// </summary>
    private static void Gather(JsonElement element, string name, List<SheetRow> rows)
    {
        if (element.ValueKind == JsonValueKind.Array)
        {
            element.EnumerateArray().ToList().ForEach(item => Gather(item, name: "", rows));
        }
        if (element.ValueKind != JsonValueKind.Object)
        {
            return;
        }
        string? Field(string key) =>
            element
                .EnumerateObject()
                .Where(field =>
                    field.Name.Equals(key, StringComparison.OrdinalIgnoreCase)
                    && field.Value.ValueKind is JsonValueKind.Number or JsonValueKind.String
                )
                .Select(field => field.Value.ToString())
                .FirstOrDefault();
        if (Field("frequency") is { } frequency)
        {
            rows.Add(new(rows.Count + 1, [frequency, Field("name") ?? name, Field("bandwidth") ?? ""]));
            return;
        }
        element.EnumerateObject().ToList().ForEach(field => Gather(field.Value, field.Name, rows));
    }

    private static Sheet OfXml(InputFile file)
    {
        List<SheetRow> rows;
        try
        {
            using XmlReader xml = XmlReader.Create(
                new StringReader(TextFile.Read(file, SizeLimit.Bookmarks).TrimStart())
            );
            rows = [.. MemoryEntries(file, xml)];
        }
        catch (XmlException error)
        {
            throw file.Error(
                "it seems to be a web page, or XML that is damaged. Save the list as CSV.",
                error.LineNumber > 0 ? error.LineNumber : null
            );
        }
        return rows.Count > 0
            ? new(file.Name, "SDR#'s bookmarks", Titles, rows)
            : throw file.Error("it is XML, but not SDR#'s frequencies.xml. Save the list as CSV.");
    }

    private static IEnumerable<SheetRow> MemoryEntries(InputFile file, XmlReader xml)
    {
        string[] fields = ["Frequency", "Name", "FilterBandwidth"];
        SheetRow? entry = null;
        int field = -1;
        while (xml.Read())
        {
            RequireShallow(file, xml);
            switch (xml.NodeType)
            {
                case XmlNodeType.Element when xml.LocalName == "MemoryEntry":
                    entry = new(((IXmlLineInfo)xml).LineNumber, ["", "", ""]);
                    break;
                case XmlNodeType.Element:
                    field = Array.IndexOf(fields, xml.LocalName);
                    break;
                case XmlNodeType.Text or XmlNodeType.CDATA when entry is not null && field >= 0:
                    entry.Cells[field] = xml.Value.Trim();
                    break;
                case XmlNodeType.EndElement when xml.LocalName == "MemoryEntry" && entry is not null:
                    yield return entry;
                    break;
            }
        }
    }
}
