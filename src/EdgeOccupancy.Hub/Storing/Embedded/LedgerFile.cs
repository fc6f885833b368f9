using System.Runtime.InteropServices;
using System.Text;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Hub.Storing.Embedded;

/// <summary>
/// Lines that the hub and its commands append, each from a process of its own. A line's position is where it ends.
/// </summary>
internal sealed class LedgerFile(string directory, Disk disk)
{
    private readonly string _path = Path.Combine(directory, "ledger.jsonl");
    private readonly string _snapshotPath = Path.Combine(directory, "snapshot", "state.json");

    public void Append(string line)
    {
        disk.EnsureDirectory(directory);
        using (WaitForTurn())
        {
            if (!File.Exists(_path))
            {
                disk.Replace(_path, []);
            }
            using FileStream file = new(_path, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite);
            if (file.Length == 0 && OperatingSystem.IsLinux())
            {
                // It holds the hashes of passwords.
                File.SetUnixFileMode(file.SafeFileHandle, UnixFileMode.UserRead | UnixFileMode.UserWrite);
            }
            file.Position = Math.Max(0, file.Length - 1);
            bool wasTorn = file.ReadByte() is not ('\n' or -1);
            string text = wasTorn ? $"\n{line}\n" : $"{line}\n";
            file.Write(Encoding.UTF8.GetBytes(text));
            file.Flush(flushToDisk: true);
        }
    }

    public List<(long Position, string Line)> After(long position)
    {
        List<(long, string)> lines = [];
        FileInfo found = new(_path);
        if (!found.Exists || found.Length <= position)
        {
            return lines;
        }
        using FileStream file = new(_path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        file.Position = position;
        byte[] added = new byte[found.Length - position];
        file.ReadExactly(added);
        int start = 0;
        int end = Array.IndexOf(added, (byte)'\n');
        while (end >= 0)
        {
            lines.Add((position + end + 1, Encoding.UTF8.GetString(added, start, end - start)));
            start = end + 1;
            end = Array.IndexOf(added, (byte)'\n', start);
        }
        return lines;
    }

    public string? ReadSnapshot() => File.Exists(_snapshotPath) ? File.ReadAllText(_snapshotPath) : null;

    public void WriteSnapshot(string snapshot)
    {
        string folder = Path.GetDirectoryName(_snapshotPath)!;
        disk.EnsureDirectory(folder);
        if (OperatingSystem.IsLinux())
        {
            // It too holds the hashes of passwords.
            File.SetUnixFileMode(folder, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
        }
        disk.Replace(_snapshotPath, Encoding.UTF8.GetBytes(snapshot));
    }

    private SafeHandle WaitForTurn()
    {
        while (true)
        {
            SafeHandle? turn = Disk.TryLock(directory);
            if (turn is not null)
            {
                return turn;
            }
            Thread.Sleep(10);
        }
    }
}
