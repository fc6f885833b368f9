using EdgeOccupancy.Core;

namespace EdgeOccupancy.Node.Commands;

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

    private static FileStream Create(string path, string temporary)
    {
        try
        {
            return Directory.Exists(path) || path == "" ? throw new InputException($"\"{path}\" is a directory. Name a file in it.") : File.Create(temporary);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path} cannot be written. Check that its directory exists, and that this user may write there.");
        }
    }
}
