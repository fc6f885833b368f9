using Microsoft.Win32.SafeHandles;

namespace EdgeOccupancy.Storage;

/// <summary>
/// A lock on a directory. It goes with the directory when that is removed or moved, and not with its name.
/// </summary>
internal sealed class DirectoryLock : IDisposable
{
    private readonly SafeFileHandle _handle;
    private readonly string? _lockedAt;

    private DirectoryLock(SafeFileHandle handle)
    {
        _handle = handle;
        _lockedAt = Place;
    }

    public bool IsInPlace => Place == _lockedAt;

    /// <summary>Linux gives the present path, and marks one that has been removed.</summary>
    private string? Place => new FileInfo($"/proc/self/fd/{_handle.DangerousGetHandle()}").LinkTarget;

    /// <summary>Null when another writer has it.</summary>
    public static DirectoryLock? TryTake(string directory) =>
        Disk.TryLock(directory) is { } handle ? new(handle) : null;

    public void Dispose() => _handle.Dispose();
}
