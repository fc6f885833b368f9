using System.Runtime.InteropServices;

namespace EdgeOccupancy.Storage;

/// <summary>File operations that have reached the disk when they return, and that a power cut leaves either done or not done.</summary>
internal static partial class DurableFile
{
    public static void Replace(string path, ReadOnlySpan<byte> content)
    {
        string temporary = path + ".tmp";
        using (var file = File.OpenHandle(temporary, FileMode.Create, FileAccess.Write))
        {
            RandomAccess.Write(file, content, 0);
            RandomAccess.FlushToDisk(file);
        }
        File.Move(temporary, path, overwrite: true);
        SyncDirectory(Path.GetDirectoryName(path)!);
    }

    public static void CreateDirectory(string path)
    {
        if (!Directory.Exists(path) && Path.GetDirectoryName(path) is { } parent)
        {
            CreateDirectory(parent);
            Directory.CreateDirectory(path);
            SyncDirectory(parent);
        }
    }

    /// <summary>A new name is safe only once its directory is synced, and .NET cannot open a directory.</summary>
    private static void SyncDirectory(string path)
    {
        const int ReadOnly = 0, NotSupportedHere = 22;
        int descriptor = Open(path, ReadOnly);
        int error = descriptor < 0 || Fsync(descriptor) != 0 ? Marshal.GetLastPInvokeError() : 0;
        _ = descriptor < 0 ? 0 : Close(descriptor);
        if (error is not (0 or NotSupportedHere))
        {
            throw new IOException($"Cannot sync {path}: {Marshal.GetPInvokeErrorMessage(error)}");
        }
    }

    [LibraryImport("libc", EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "fsync", SetLastError = true)]
    private static partial int Fsync(int descriptor);

    [LibraryImport("libc", EntryPoint = "close")]
    private static partial int Close(int descriptor);
}
