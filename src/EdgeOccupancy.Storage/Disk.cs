using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace EdgeOccupancy.Storage;

/// <summary>
/// Every way in which the store changes the disk. A test puts a disk here that loses whatever was not synced.
/// </summary>
internal partial class Disk
{
    private const int ReadOnlyCloseOnExec = 0x80000;
    private const int ExclusiveNow = 2 | 4;
    private const int WouldBlock = 11;
    private const int NotSupportedHere = 22;

    /// <summary>It has reached the disk on return, and a power cut leaves either the old file or the new.</summary>
    public void Replace(string path, byte[] content)
    {
        // One name for a whole directory, so that cuts cannot litter it.
        string directory = Path.GetDirectoryName(path)!;
        string temporary = Path.Combine(directory, $"new{Path.GetExtension(path)}.tmp");
        EnsureDirectory(directory);
        Write(temporary, content);
        Sync(temporary);
        Rename(temporary, path);
        Sync(directory);
    }

    public void EnsureDirectory(string path)
    {
        if (!Directory.Exists(path) && Path.GetDirectoryName(path) is { } parent)
        {
            EnsureDirectory(parent);
            CreateDirectory(path);
            Sync(parent);
        }
    }

    /// <summary>
    /// Locks the directory itself, which works on a read-only disk too. Null when another process has it.
    /// </summary>
    public static SafeFileHandle? TryLock(string directory)
    {
        SafeFileHandle handle = OpenAny(directory);
        if (Flock(handle, ExclusiveNow) != 0 && Marshal.GetLastPInvokeError() == WouldBlock)
        {
            handle.Dispose();
            return null;
        }
        return handle;
    }

    /// <summary>A file that cannot be reached, as on a failing card, is not gone.</summary>
    public static bool IsGone(string path)
    {
        try
        {
            _ = File.GetAttributes(path);
            return false;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return error is FileNotFoundException or DirectoryNotFoundException;
        }
    }

    /// <summary>
    /// Holds room on the disk until the file is deleted. The file stays empty, so it neither wears the card nor swells
    /// a copy of the directory.
    /// </summary>
    public virtual void Reserve(string path, long bytes) =>
        File.OpenHandle(path, FileMode.Create, FileAccess.Write, preallocationSize: bytes).Dispose();

    public virtual void Delete(string path) => File.Delete(path);

    protected virtual void Write(string path, byte[] content) => File.WriteAllBytes(path, content);

    protected virtual void Rename(string from, string to) => File.Move(from, to, overwrite: true);

    protected virtual void CreateDirectory(string path) => Directory.CreateDirectory(path);

    /// <summary>Of a file or a directory: a new name is safe only once its directory is synced.</summary>
    protected virtual void Sync(string path)
    {
        using SafeFileHandle handle = OpenAny(path);
        if (Fsync(handle) != 0 && Marshal.GetLastPInvokeError() != NotSupportedHere)
        {
            throw LastError(path);
        }
    }

    /// <summary>.NET cannot open a directory.</summary>
    private static SafeFileHandle OpenAny(string path)
    {
        int descriptor = Open(path, ReadOnlyCloseOnExec);
        if (descriptor < 0)
        {
            throw LastError(path);
        }

        return new(descriptor, ownsHandle: true);
    }

    private static IOException LastError(string path) =>
        new($"{Marshal.GetLastPInvokeErrorMessage()}: {path}", Marshal.GetLastPInvokeError());

    [LibraryImport("libc", EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "fsync", SetLastError = true)]
    private static partial int Fsync(SafeFileHandle handle);

    [LibraryImport("libc", EntryPoint = "flock", SetLastError = true)]
    private static partial int Flock(SafeFileHandle handle, int operation);
}
