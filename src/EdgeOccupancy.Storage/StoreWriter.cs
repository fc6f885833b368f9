using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Records.Encoding;

namespace EdgeOccupancy.Storage;

/// <summary>
/// The one writer of a data directory. It gives entries their identity. One thread uses it.
/// Every writer begins a random stream. Nothing on the disk can show that a stream is safe to continue: the directory
/// may be a restored backup or a cloned card, whose original has gone on counting.
/// </summary>
internal sealed class StoreWriter : IDisposable
{
    /// <summary>
    /// Every append rewrites the open segment, so this trades wear on the card against the number of files.
    /// </summary>
    private const int FullSegmentBytes = 192 << 10;

    /// <summary>
    /// Input/output error, no space, read-only, over quota: the card's state, and no mistake of the user's.
    /// </summary>
    private static readonly int[] CardErrors = [5, 28, 30, 122];

    private readonly string _node;
    private readonly List<(StoredEntry Entry, string Label)> _waiting = [];
    private DirectoryLock? _lock;
    private StoreManifest _manifest = new(StoreDirectory.Format);
    private bool _claimed;
    private (Segment Segment, byte[] Database, long LastSequence)? _open;

    private StoreWriter(StoreDirectory directory, string node)
    {
        Directory = directory;
        _node = node;
    }

    public StoreDirectory Directory { get; }

    public string Stream { get; } = NewStream();

    public long LastSequence { get; private set; }

    /// <summary>How much this writer has added to the files, whose pages hold more than the entries.</summary>
    public long GrownBytes { get; private set; }

    /// <summary>How often the directory was found removed, emptied or replaced while this writer had it.</summary>
    public int Removals { get; private set; }

    /// <summary>As the last run left it.</summary>
    public StoreManifest? Found { get; private set; }

    /// <summary>The entries that are not on the disk yet, oldest first.</summary>
    public StoredEntry[] Waiting => [.. _waiting.Select(each => each.Entry)];

    /// <summary>A card that is full or read-only is no reason not to start.</summary>
    /// <param name="doubtfulBoot">The boot's id, when its clock is not trusted.</param>
    public static StoreWriter ForNode(
        StoreDirectory directory,
        string node,
        Action<string> warn,
        string? doubtfulBoot = null
    )
    {
        void Prepare(StoreWriter writer)
        {
            writer._manifest = new(StoreDirectory.Format, node, writer.Stream, DoubtfulBoot: doubtfulBoot);
            if (writer.Found is { Stream: { } stream })
            {
                Segment.In(directory.StreamPath(stream)).LastOrDefault()?.Mend(directory, warn);
            }
        }
        return Open(directory, node, bearsCardErrors: true, Prepare);
    }

    /// <summary>Each import is a stream of its own, and leaves a node's stream alone.</summary>
    public static StoreWriter ForImport(StoreDirectory directory)
    {
        static void KeepManifest(StoreWriter writer)
        {
            writer._manifest = writer.Found ?? writer._manifest;
        }
        return Open(directory, "import", bearsCardErrors: false, KeepManifest);
    }

    public StoredEntry Add(Entry entry)
    {
        LastSequence++;
        entry = entry with { Id = new(_node, Stream, LastSequence) };
        StoredEntry stored = StoredEntry.Of(entry, EntryCodec.Encode(entry));
        _waiting.Add((stored, Segment.LabelOf(entry)));
        return stored;
    }

    /// <summary>Gives up the oldest waiting entries until the rest fit.</summary>
    /// <returns>Their sequences.</returns>
    public long[] LimitWaiting(long mostBytes)
    {
        long excessBytes = _waiting.Sum(each => (long)each.Entry.Bytes.Length) - mostBytes;
        List<long> dropped = [];
        foreach (var (entry, _) in _waiting)
        {
            if (excessBytes <= 0)
            {
                break;
            }
            dropped.Add(entry.Sequence);
            excessBytes -= entry.Bytes.Length;
        }
        _waiting.RemoveRange(0, dropped.Count);
        return [.. dropped];
    }

    /// <summary>
    /// Syncs the waiting entries to the disk. If it throws, those that are not safe there still wait, and trying again
    /// repeats nothing.
    /// </summary>
    public void Flush()
    {
        Lock();
        if (!_claimed)
        {
            Directory.Write(_manifest);
            if (_open is { } open)
            {
                // The directory was lost, and this much of it is still in memory.
                Directory.Disk.Replace(open.Segment.Path, open.Database);
            }
            _claimed = true;
        }
        while (_waiting.Count > 0)
        {
            var (first, label) = _waiting[0];
            var (segment, database) = SegmentFor(first.Sequence, label);
            long bytesBefore = database.Length;
            List<StoredEntry> batch = NextBatch(label, bytesBefore);
            database = SegmentFile.With(database, batch);
            Directory.Disk.Replace(segment.Path, database);
            _open = (segment, database, batch[^1].Sequence);
            GrownBytes += database.Length - bytesBefore;
            _waiting.RemoveRange(0, batch.Count);
        }
    }

    /// <summary>The directory is no longer the one that this writer locked and wrote to.</summary>
    public bool HasLostDirectory()
    {
        bool lacksFiles =
            _claimed && (Disk.IsGone(Directory.ManifestPath) || (_open is { } open && Disk.IsGone(open.Segment.Path)));
        return _lock?.IsInPlace == false || lacksFiles;
    }

    /// <summary>Makes sure that the directory is there, and is this writer's alone.</summary>
    /// <exception cref="InputException">Another writer has it.</exception>
    public void Lock()
    {
        if (HasLostDirectory())
        {
            _lock?.Dispose();
            _lock = null;
            _claimed = false;
            Removals++;
        }
        if (_lock is null)
        {
            Directory.Disk.EnsureDirectory(Directory.Root);
            _lock = DirectoryLock.TryTake(Directory.Root)
                ?? throw new InputException(
                    $"Another edgeocc is writing to {Directory.Root}. Stop it, or use another data directory."
                );
        }
    }

    public void Dispose() => _lock?.Dispose();

    /// <summary>A GUID comes from the kernel's random source, and needs no OpenSSL.</summary>
    private static string NewStream() => Guid.NewGuid().ToString("N")[16..];

    private static StoreWriter Open(
        StoreDirectory directory,
        string node,
        bool bearsCardErrors,
        Action<StoreWriter> prepare
    )
    {
        StoreWriter writer = new(directory, node);
        try
        {
            writer.Lock();
            writer.Found = directory.ReadManifest();
            prepare(writer);
            writer.Flush();
        }
        catch (Exception error) when (bearsCardErrors && IsCardError(error, directory))
        {
            writer._manifest = writer._manifest with { Node = node, Stream = writer.Stream };
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InputException)
        {
            writer.Dispose();
            throw error as InputException
                ?? new(
                    $"Cannot write to the data directory {directory.Root} ({error.Message.TrimEnd('.')}). "
                        + "Make it writable for this user, or choose another."
                );
        }
        return writer;
    }

    private static bool IsCardError(Exception error, StoreDirectory directory) =>
        error is IOException or UnauthorizedAccessException
        && (CardErrors.Contains(error.HResult) || directory.HoldsStore);

    /// <summary>The open segment if the entry continues it and it has room, or else a new one.</summary>
    private (Segment Segment, byte[] Database) SegmentFor(long sequence, string label)
    {
        if (_open is { } open)
        {
            bool continues = open.Segment.Label == label && open.LastSequence == sequence - 1;
            if (continues && open.Database.Length < FullSegmentBytes)
            {
                return (open.Segment, open.Database);
            }
        }
        return (Segment.Named(Directory.StreamPath(Stream), sequence, label), []);
    }

    /// <summary>The oldest waiting entries with this label, up to the one that fills the segment.</summary>
    private List<StoredEntry> NextBatch(string label, long segmentBytes)
    {
        List<StoredEntry> batch = [];
        foreach (var (entry, entryLabel) in _waiting)
        {
            if (entryLabel != label || segmentBytes >= FullSegmentBytes)
            {
                break;
            }
            batch.Add(entry);
            segmentBytes += entry.Bytes.Length;
        }
        return batch;
    }
}
