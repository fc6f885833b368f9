using EdgeOccupancy.Storage;

namespace EdgeOccupancy.UnitTests;

/// <summary>Counts what would wear a card, and can be full. It does not wait for syncs.</summary>
internal sealed class CountingDisk : Disk
{
    public bool IsFull { get; set; }

    /// <summary>Each sync is counted as 16 kB more, for the file system's journal.</summary>
    public double WrittenBytes { get; private set; }

    public override void Reserve(string path, long bytes) { }

    protected override void Write(string path, byte[] content)
    {
        base.Write(path, IsFull ? throw new IOException("No space left on device", 28) : content);
        WrittenBytes += content.Length;
    }

    protected override void Sync(string path) => WrittenBytes += 16_384;
}
