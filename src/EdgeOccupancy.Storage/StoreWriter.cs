using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Storage;

/// <summary>The one writer of a data directory. It gives entries their identity. One thread uses it.</summary>
internal sealed class StoreWriter : IDisposable
{
    /// <summary>Every append rewrites the open segment, so this trades wear on the card against the number of files.</summary>
    private const int FullSegmentBytes = 192 << 10;

    private readonly FileStream _lock;
    private readonly string _node;
    private Segment? _segment;
    private byte[] _database = [];

    private StoreWriter(StoreDirectory directory, string node)
    {
        Directory = directory;
        _node = node;
        directory.ReadManifest();
        DurableFile.CreateDirectory(directory.Root);
        try
        {
            _lock = new(directory.LockPath, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException error) when (error.HResult == 11 /* EWOULDBLOCK */)
        {
            throw new InputException($"Another edgeocc is writing to {directory.Root}. Stop it, or use another data directory.");
        }
    }

    public StoreDirectory Directory { get; }

    public string Stream { get; private set; } = NewStream();

    /// <summary>Everything up to here is synced to disk.</summary>
    public long LastSequence { get; private set; }

    /// <summary>Continues the node's stream when its counter can be trusted, and starts a new one when not.</summary>
    public static StoreWriter ForNode(string path, string node, Action<string> warn) => Open(path, node, writer =>
    {
        if (writer.Directory.ReadManifest() is { Stream: { } stream } manifest && manifest.Node == node)
        {
            writer.TryContinue(stream, warn);
        }
        writer.Directory.Write(new(StoreDirectory.Format, node, writer.Stream));
    });

    /// <summary>Each import is a stream of its own, and leaves a node's stream alone.</summary>
    public static StoreWriter ForImport(string path) => Open(path, "import", writer =>
        writer.Directory.Write(writer.Directory.ReadManifest() ?? new(StoreDirectory.Format)));

    /// <summary>Moves entries from the front of the queue to the disk. If it throws, what is not safe there is still queued.</summary>
    public void Append(Queue<Entry> waiting)
    {
        while (waiting.Count > 0)
        {
            Entry first = Identify(waiting.Peek(), 0);
            bool continues = _segment?.Label == Segment.LabelOf(first) && _database.Length < FullSegmentBytes;
            Segment segment = continues ? _segment! : Segment.StartingWith(first, Directory.StreamPath(Stream));
            byte[] database = continues ? _database : [];
            List<StoredEntry> batch = [];
            int bytes = database.Length;
            foreach (Entry entry in waiting.TakeWhile(entry => bytes < FullSegmentBytes && Segment.LabelOf(entry) == segment.Label))
            {
                batch.Add(StoredEntry.Of(Identify(entry, batch.Count)));
                bytes += batch[^1].Bytes.Length;
            }
            database = SegmentFile.With(database, batch);
            DurableFile.CreateDirectory(Directory.StreamPath(Stream));
            DurableFile.Replace(segment.Path, database);
            (_segment, _database, LastSequence) = (segment, database, LastSequence + batch.Count);
            batch.ForEach(_ => waiting.Dequeue());
        }
    }

    public void Dispose() => _lock.Dispose();

    /// <summary>A GUID comes from the kernel's random source, and needs no OpenSSL.</summary>
    private static string NewStream() => Guid.NewGuid().ToString("N")[16..];

    private static StoreWriter Open(string path, string node, Action<StoreWriter> prepare)
    {
        StoreWriter? writer = null;
        try
        {
            prepare(writer = new(new(path), node));
            return writer;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            writer?.Dispose();
            throw new InputException($"Cannot write to the data directory {path} ({error.Message.TrimEnd('.')}). Make it writable for this user, or choose another.");
        }
    }

    private Entry Identify(Entry entry, int placeInBatch) => entry with { Id = new(_node, Stream, LastSequence + 1 + placeInBatch) };

    private void TryContinue(string stream, Action<string> warn)
    {
        if (Segment.In(Directory.StreamPath(stream)).LastOrDefault() is not { } last)
        {
            return;
        }
        byte[] database = File.ReadAllBytes(last.Path);
        var (entries, whole) = SegmentFile.Read(database);
        if (whole && entries[^1].Sequence == last.FirstSequence + entries.Count - 1 && SentMark.Read(Directory, stream) <= entries[^1].Sequence)
        {
            (Stream, _segment, _database, LastSequence) = (stream, last, database, entries[^1].Sequence);
        }
        else
        {
            warn($"{last.Path} is damaged, or later records are missing. It is left as it is, and new records go to stream {Stream}.");
        }
    }
}
