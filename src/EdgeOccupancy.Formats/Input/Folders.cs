using EdgeOccupancy.Core;

namespace EdgeOccupancy.Formats.Input;

internal static class Folders
{
    /// <summary>With those of its own folders, by name, and without hidden ones.</summary>
    public static List<string> FilesIn(string folder)
    {
        List<string> files = [];
        try
        {
            Gather(folder, files);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"{folder} cannot be listed ({error.Message.TrimEnd('.')}). Check its permissions."
            );
        }
        return files.Count > 0
            ? files
            : throw new InputException($"{folder} is a folder with no files. Check the name.");
    }

    private static void Gather(string folder, List<string> files)
    {
        foreach (string path in Directory.GetFileSystemEntries(folder).Order(StringComparer.Ordinal))
        {
            // A link to a folder could lead in a circle.
            bool isFolder = Directory.Exists(path);
            bool isLeftOut =
                Path.GetFileName(path).StartsWith('.') || (isFolder && new DirectoryInfo(path).LinkTarget is not null);
            if (!isLeftOut && isFolder)
            {
                Gather(path, files);
            }
            else if (!isLeftOut)
            {
                files.Add(path);
            }
        }
    }
}
