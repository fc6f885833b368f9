using EdgeOccupancy.Core;

namespace EdgeOccupancy.Cli;

internal static class OutputFile
{
    /// <summary>Writes beside the file and then renames, so a failure leaves what was there before.</summary>
    public static void Write(string path, Action<Stream> write)
    {
        if (path == "-" || path == "/dev/stdout")
        {
            using Stream stdout = Console.OpenStandardOutput();
            write(stdout);
            return;
        }
        // Renaming over a device such as /dev/null would replace it.
        bool inPlace = path.StartsWith("/dev/", StringComparison.Ordinal);
        string temporary = inPlace ? path : $"{path}.{Environment.ProcessId}.tmp";
        FileStream file = Create(path, temporary);
        try
        {
            using (file)
            {
                write(file);
            }
            if (!inPlace)
            {
                File.Move(temporary, path, overwrite: true);
            }
        }
        catch when (!inPlace)
        {
            File.Delete(temporary);
            throw;
        }
    }

    /// <summary>A slip in the name must not cost a log or a table: only a file of the same kind is replaced.</summary>
    public static void RequireReplaceable(string path, string beginning)
    {
        if (path.StartsWith("/dev/", StringComparison.Ordinal))
        {
            return;
        }
        FileInfo file = new(path == "" ? "." : path);
        if (!file.Exists || file.Length == 0)
        {
            return;
        }
        using StreamReader text = file.OpenText();
        char[] buffer = new char[beginning.Length];
        int count = text.ReadBlock(buffer);
        string found = new(buffer, 0, count);
        if (!beginning.Equals(found, StringComparison.OrdinalIgnoreCase))
        {
            throw new InputException(
                $"{path} exists and holds something else, which would be lost. Choose another name, or delete it first."
            );
        }
    }

    private static FileStream Create(string path, string temporary)
    {
        try
        {
            if (Directory.Exists(path) || path == "")
            {
                throw new InputException($"\"{path}\" is a directory. Name a file in it.");
            }

            return File.Create(temporary);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"{path} cannot be written. Check that its directory exists, and that this user may write there."
            );
        }
    }
}
