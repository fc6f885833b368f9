using System.IO.Compression;
using EdgeOccupancy.Core;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Lists;

/// <summary>Recognises a list by its content, and gives its sheets.</summary>
internal static class ListFile
{
    private const string Separators = ";\t,|";

    /// <summary>Each must be read before the next is asked for.</summary>
    /// <exception cref="InputException">There is no list in it.</exception>
    public static IEnumerable<Sheet> Open(string path, ListOptions options, Action<string> warn) =>
        Directory.Exists(path) ? OfBundle(Bundle.OfFolder(path, warn), options, warn) : OfPath(path, options, warn);

    public static InputFile OpenFile(string path, Action<string> warn) => new(path, warn, Unpacking.FreeBytesOfList);

    private static IEnumerable<Sheet> OfPath(string path, ListOptions options, Action<string> warn)
    {
        using InputFile file = OpenFile(path, warn);
        foreach (Sheet sheet in OfFile(file, options, warn, isInBundle: false))
        {
            yield return sheet;
        }
    }

    private static IEnumerable<Sheet> OfFile(InputFile file, ListOptions options, Action<string> warn, bool isInBundle)
    {
        if (FileKinds.IsZip(file.Content.Head) || FileKinds.IsOldOffice(file.Content.Head))
        {
            return OfContainer(file, options, warn, isInBundle);
        }
        SizeLimit.List.Require(file.Name, file.LengthBytes);
        file.DecodeAsText();
        Sheet? sheet = Bookmarks.TryOpen(file) ?? UlsRegister.TryOpen(file, options, warn);
        return sheet is null ? OfText(file, options) : [sheet];
    }

    private static IEnumerable<Sheet> OfContainer(
        InputFile file,
        ListOptions options,
        Action<string> warn,
        bool isInBundle
    )
    {
        using Stream bytes = file.OpenForSeeking();
        using ZipArchive? zip = FileKinds.IsZip(file.Content.Head) ? Bundle.OpenZip(file, bytes) : null;
        bool isWorkbook = zip is null || zip.GetEntry("xl/workbook.xml") is not null;
        if (
            !isWorkbook
            && (isInBundle || zip!.GetEntry("mimetype") is not null || zip.GetEntry("[Content_Types].xml") is not null)
        )
        {
            throw NoList(file, options);
        }
        foreach (
            Sheet sheet in isWorkbook
                ? Workbook.Sheets(file, bytes, zip, options)
                : OfBundle(Bundle.OfZip(file, zip!), options, warn)
        )
        {
            yield return sheet;
        }
    }

    private static IEnumerable<Sheet> OfBundle(Bundle bundle, ListOptions options, Action<string> warn)
    {
        if (UlsRegister.IsIn(bundle))
        {
            using InputFile frequencies = bundle.Open(UlsRegister.Frequencies)!;
            yield return UlsRegister.Open(frequencies, bundle, options);
            yield break;
        }
        int found = 0;
        foreach (Func<InputFile> open in bundle.Members)
        {
            using InputFile member = open();
            using IEnumerator<Sheet>? sheets = BeginOrWarn(member, options, warn);
            for (bool hasOne = sheets is not null; hasOne; hasOne = sheets!.MoveNext())
            {
                found++;
                yield return sheets!.Current;
            }
        }
        if (found == 0)
        {
            throw new InputException($"{bundle.Name} holds no list of frequencies. Name the list itself.");
        }
    }

    /// <returns>
    /// At its first sheet. Null for a file that is no list, since downloads come with notes and licences.
    /// </returns>
    private static IEnumerator<Sheet>? BeginOrWarn(InputFile member, ListOptions options, Action<string> warn)
    {
        try
        {
            IEnumerator<Sheet> sheets = OfFile(member, options, warn, isInBundle: true).GetEnumerator();
            return sheets.MoveNext() ? sheets : null;
        }
        catch (InputException error)
        {
            warn($"left out: {error.Message}");
            return null;
        }
    }

    private static IEnumerable<Sheet> OfText(InputFile file, ListOptions options)
    {
        Sheet? Read(IEnumerable<SheetRow> rows, char separator) =>
            Sheet.Find(file.Name, "a CSV list", rows, separator, options.Columns);
        IEnumerable<SheetRow> Beginning(char separator) =>
            new CsvRows(file, file.Content.OpenHead(), separator).Rows().Take(200);

        if (FileKinds.OfMeasurementOrBinary(file) is not null)
        {
            throw NoList(file, options);
        }
        char? isedSeparator = Separators
            .Cast<char?>()
            .FirstOrDefault(each => IsedRegister.Recognises(Beginning(each!.Value)));
        // The true separator gives the header the most columns. With no header, a cell that holds no other decides.
        char separator = isedSeparator
            ?? Separators
                .Select(each => Read(Beginning(each), each))
                .OfType<Sheet>()
                .MaxBy(each => (each.Headings.Length, HasOnlyPlainKeys(each)))
                ?.Separator
            ?? throw NoList(file, options);
        CsvRows text = new(file, file.Content, separator);
        Sheet sheet = isedSeparator is null
            ? Read(text.Rows(), separator) ?? throw NoList(file, options)
            : IsedRegister.Open(file, text.Rows());
        yield return Bookmarks.OfGqrx(sheet) ?? sheet;
        if (text.HasOtherThanUtf8)
        {
            file.Warn(TextFile.NotUtf8);
        }
    }

    private static bool HasOnlyPlainKeys(Sheet sheet)
    {
        int key = sheet.Column(heading => heading.GivesFrequencies) ?? 0;
        return sheet.Sample.TrueForAll(row =>
            !(row[key].Contains(',') && row[key].Contains('.'))
            && row[key].All(letter => char.IsAsciiDigit(letter) || letter is '.' or ',')
        );
    }

    private static InputException NoList(InputFile file, ListOptions options)
    {
        if (FileKinds.OfMeasurementOrBinary(file) is { } kind)
        {
            return file.Error(
                $"it seems to be {kind}, and no list of frequencies. A list is a CSV file, an Excel workbook, "
                    + "or a file of bookmarks."
            );
        }
        string cause =
            options.Columns.Length > 0
                ? "has none of the columns that were named, or no numbers under them"
                : "has no column of frequencies";
        return new(
            $"{file.Name} {cause}. Give it a header like {options.Example}, or name its columns, "
                + "like --columns frequency=3:MHz,name=1."
        );
    }
}
