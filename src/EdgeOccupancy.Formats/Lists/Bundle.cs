using System.IO.Compression;
using EdgeOccupancy.Core;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Lists;

/// <summary>The files of a folder, or of a zip archive.</summary>
internal sealed class Bundle(string name, List<(string Name, Func<InputFile> Open)> members)
{
    /// <summary>Each is opened to see whether it is a list. A register's download has a few dozen.</summary>
    private const int MostFiles = 1000;

    public string Name => name;

    public IEnumerable<Func<InputFile>> Members =>
        members.Count <= MostFiles
            ? members.Select(member => member.Open)
            : throw new InputException(
                $"{name} holds more than the limit of {MostFiles:N0} files for a list. Name the list itself."
            );

    public static Bundle OfFolder(string path, Action<string> warn) => Of(path, Folders.FilesIn(path), warn);

    public static Bundle Of(string name, IEnumerable<string> paths, Action<string> warn)
    {
        Func<InputFile> Opener(string path) => () => ListFile.OpenFile(path, warn);
        return new(name, [.. paths.Select(path => (Path.GetFileName(path), Opener(path)))]);
    }

    public static Bundle OfZip(InputFile file, ZipArchive zip)
    {
        file.CountUnpacked(zip);
        Func<InputFile> Opener(ZipArchiveEntry entry) =>
            () =>
            {
                SizeLimit.List.Require($"{file.Name}/{entry.FullName}", entry.Length);
                return file.Member(entry.FullName, new EntryStream(file, entry));
            };
        return new(
            file.Name,
            [
                .. zip
                    .Entries.Where(entry => entry.Name is not ("" or ['.', ..]))
                    .Select(entry => (entry.Name, Opener(entry))),
            ]
        );
    }

    public static ZipArchive OpenZip(InputFile file, Stream bytes)
    {
        try
        {
            ZipArchive zip = new(bytes, ZipArchiveMode.Read, leaveOpen: true);
            // The directory is read only when it is first asked for.
            _ = zip.Entries;
            return zip;
        }
        catch (Exception error) when (IsDamage(error))
        {
            throw Damaged(file);
        }
    }

    public bool Has(string member) =>
        members.Exists(each => each.Name.Equals(member, StringComparison.OrdinalIgnoreCase));

    /// <summary>Null when it has no such file.</summary>
    public InputFile? Open(string member) =>
        members.Find(each => each.Name.Equals(member, StringComparison.OrdinalIgnoreCase)).Open?.Invoke();

    private static bool IsDamage(Exception error) =>
        error is InvalidDataException or IOException or NotSupportedException or ArgumentException;

    private static InputException Damaged(InputFile file) =>
        file.Error(
            "it is a zip archive or a workbook that is damaged, cut off or locked. Copy it again, or save it as CSV."
        );

    private sealed class EntryStream(InputFile archive, ZipArchiveEntry entry) : ForwardStream
    {
        private Stream? _inflating;

        public override int Read(Span<byte> buffer)
        {
            try
            {
                _inflating ??= entry.Open();
                return _inflating.Read(buffer);
            }
            catch (Exception error) when (IsDamage(error))
            {
                throw Damaged(archive);
            }
        }

        protected override void Dispose(bool disposing)
        {
            _inflating?.Dispose();
            base.Dispose(disposing);
        }
    }
}
