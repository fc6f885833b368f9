using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using System.Text;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Hub.Storing.Embedded;

/// <summary>
/// A directory of LiteDB files. Each batch goes to the inbox as one synced file, whatever nodes it came from, and is
/// filed by node later: a sync for each record would hold a hub to a few hundred a second.
/// </summary>
internal sealed class EmbeddedStore : IFleetStore
{
    private const int Format = 1;
    private const int MostInboxFiles = 500;
    private const int MostInboxBytes = 160 << 20;

    /// <summary>Filing waits mostly for the disk, so a large fleet's is shared out.</summary>
    private const int NodesForEachThread = 50;
    private const int MostFilingThreads = 3;

    /// <summary>Left free for the ledger, and for filing the inbox.</summary>
    private const long SpareBytes = 100 << 20;

    private readonly string _root;
    private readonly Disk _disk;
    private readonly Action<string> _warn;
    private readonly SafeHandle? _lock;
    private readonly LedgerFile _ledger;
    private readonly ConcurrentDictionary<string, Holding> _holdings = [];
    private readonly WaitingEntries _waiting;
    private readonly List<string> _inbox = [];
    private readonly RollUpFiles _rollUps;
    private readonly Lock _writing = new();

    /// <summary>Commands that need only the ledger never load the rest.</summary>
    private readonly Lazy<bool> _loading;

    /// <param name="collects">Only one process may.</param>
    public EmbeddedStore(string root, bool collects, Action<string> warn, Disk? disk = null)
    {
        _root = root;
        _warn = warn;
        _disk = disk ?? new();
        _ledger = new(Path.Combine(root, "ledger"), _disk);
        string formatPath = Path.Combine(root, "hub-format");
        if (File.Exists(formatPath) && int.TryParse(File.ReadAllText(formatPath), out int format) && format > Format)
        {
            throw new InputException(
                $"{root} has store format {format}, and this release reads up to {Format}. "
                    + "Upgrade edgeocc-hub; nothing was changed."
            );
        }
        if (collects)
        {
            _disk.EnsureDirectory(InboxPath);
            _lock = Disk.TryLock(root)
                ?? throw new InputException(
                    $"Another hub or node uses {root}. Stop it, or choose another data_dir; "
                        + "hubs can share only PostgreSQL."
                );
            _disk.Replace(formatPath, Encoding.UTF8.GetBytes($"{Format}\n"));
        }
        _waiting = new(collects ? Path.Combine(root, "waiting.tmp") : null);
        _rollUps = new(NodesPath, _disk, () => Holdings().Keys);
        _loading = new(Load);
        if (collects)
        {
            EnsureLoaded();
            EmptyBin();
        }
    }

    public IRollUpStore RollUps => _rollUps;

    public IBundleStore Bundles => new BundleFiles(_root);

    /// <summary>Where another process leaves entries for the running hub to store.</summary>
    public string OffersPath => Path.Combine(_root, "offered");

    private string BinPath => Path.Combine(_root, "forgotten");

    private string SureTimePath => Path.Combine(_root, "sure-time");

    private string InboxPath => Path.Combine(_root, "inbox");

    private string NodesPath => Path.Combine(_root, "nodes");

    public int Add(IReadOnlyList<Arrival> arrivals, DateTime nowUtc, Action<Arrival>? known = null)
    {
        using Lock.Scope turn = _writing.EnterScope();
        if (_inbox.Count >= MostInboxFiles || _waiting.Bytes >= MostInboxBytes)
        {
            FileInbox();
        }
        // Whatever can fail comes before the write, so that no entry is stored that the next start stumbles over.
        List<Arrival> added = [];
        Dictionary<string, Holding> changed = [];
        foreach (Arrival arrival in arrivals)
        {
            Holding holding = changed.GetValueOrDefault(arrival.Node) ?? HoldingOf(arrival.Node) ?? Holding.Empty;
            if (holding.Holds(arrival))
            {
                known?.Invoke(arrival);
                continue;
            }
            changed[arrival.Node] = holding.With(arrival, nowUtc);
            added.Add(arrival);
        }
        if (added.Count > 0)
        {
            string path = Path.Combine(InboxPath, $"batch-{Guid.CreateVersion7():N}.db");
            var numbered = added.Select(
                (arrival, index) => StoredEntry.Of(arrival.Entry, arrival.Bytes) with { Sequence = index + 1 }
            );
            _disk.Replace(path, SegmentFile.With([], numbered));
            _inbox.Add(path);
            added.ForEach(KeepWaiting);
            foreach (var (node, holding) in changed)
            {
                _holdings[node] = holding;
            }
        }
        return added.Count;
    }

    /// <summary>Moves what waits in the inbox to the nodes' own files.</summary>
    public void FileInbox()
    {
        using Lock.Scope turn = _writing.EnterScope();
        string[] nodes = [.. _waiting.Nodes];
        int threads = Math.Clamp(nodes.Length / NodesForEachThread, 1, MostFilingThreads);
        InParallel.For(nodes.Length, threads, k =>
            FilesOf(nodes[k]).Add(_waiting.Of(nodes[k], _ => true), _holdings[nodes[k]])
        );
        _waiting.Clear();
        _inbox.ForEach(_disk.Delete);
        _inbox.Clear();
    }

    public IReadOnlyDictionary<string, Holding> Holdings()
    {
        EnsureLoaded();
        return _holdings;
    }

    public Holding? HoldingOf(string node) => Holdings().GetValueOrDefault(node);

    public IEnumerable<string> Nodes() => _loading.IsValueCreated ? _holdings.Keys : FiledNodes();

    /// <summary>The inbox is looked at before the files, so that an entry on its way between them is seen.</summary>
    public IEnumerable<FleetEntry> Entries(string node, EntryKind kind, DateTime fromUtc, DateTime toUtc)
    {
        EnsureLoaded();
        bool IsWanted(FleetEntry entry) => entry.Kind == kind && entry.StartUtc >= fromUtc && entry.StartUtc < toUtc;
        return FilesOf(node).Entries(kind, fromUtc, toUtc, _waiting.Of(node, IsWanted));
    }

    public void Inherit(string node, Holding holding)
    {
        using Lock.Scope turn = _writing.EnterScope();
        FileInbox();
        Holding joined = (HoldingOf(node) ?? Holding.Empty).Inheriting(holding);
        FilesOf(node).Add([], joined);
        _holdings[node] = joined;
    }

    public void Expire(DateTime beforeUtc, IReadOnlyDictionary<string, List<SequenceRange>> mayGo)
    {
        foreach (var (node, ranges) in mayGo)
        {
            using Lock.Scope turn = _writing.EnterScope();
            FilesOf(node).Expire(beforeUtc, ranges);
        }
        // Only now, since filing needs room.
        if (_waiting.Any(entry => entry.Kind == EntryKind.Trusted && entry.StartUtc < beforeUtc))
        {
            FileInbox();
            Expire(beforeUtc, mayGo);
        }
    }

    public void Forget(string node)
    {
        lock (_writing)
        {
            // A batch in the inbox would bring the node back at the next start.
            FileInbox();
            string directory = Path.Combine(NodesPath, node);
            if (Directory.Exists(directory))
            {
                Directory.Move(
                    directory,
                    Path.Combine(Directory.CreateDirectory(BinPath).FullName, $"{Guid.NewGuid():N}")
                );
            }
            _holdings.TryRemove(node, out _);
            _rollUps.Forget(node);
        }
        EmptyBin();
    }

    public void RequireRoom()
    {
        DriveInfo drive = new(Path.GetFullPath(_root));
        long freeBytes = drive.AvailableFreeSpace;
        if (freeBytes < Math.Min(SpareBytes, drive.TotalSize / 10))
        {
            throw new DiskFullException($"its disk is full, with {freeBytes / 1e6:0} MB left");
        }
    }

    public void SetAside(string topic, string reason, byte[] payload)
    {
        DirectoryInfo rejected = Directory.CreateDirectory(Path.Combine(_root, "rejected"));
        string path = Path.Combine(rejected.FullName, $"{DateTime.UtcNow:yyyyMMdd'T'HHmmss.fffffff'Z'}");
        File.WriteAllBytes(path, [.. Encoding.UTF8.GetBytes($"{topic}: {reason}\n"), .. payload]);
        var oldestFirst = rejected.GetFiles().OrderBy(file => file.Name, StringComparer.Ordinal);
        foreach (FileInfo file in oldestFirst.SkipLast(IFleetStore.MostRejected))
        {
            file.Delete();
        }
    }

    public void AppendToLedger(params string[] lines) => _ledger.Append(string.Join('\n', lines));

    public List<(long Position, string Line)> LedgerAfter(long position) => _ledger.After(position);

    public string? ReadLedgerSnapshot() => _ledger.ReadSnapshot();

    public void WriteLedgerSnapshot(string snapshot) => _ledger.WriteSnapshot(snapshot);

    public DateTime? ReadSureTime()
    {
        string text = File.Exists(SureTimePath) ? File.ReadAllText(SureTimePath) : "";
        return DateTimeOffset.TryParse(text, out DateTimeOffset noted) ? noted.UtcDateTime : null;
    }

    public void WriteSureTime(DateTime utc) =>
        _disk.Replace(SureTimePath, Encoding.UTF8.GetBytes($"{UtcTime.Iso(utc)}\n"));

    public string? ReadSharedName() => null;

    public bool TryLead() => _lock is not null;

    public void Dispose()
    {
        _waiting.Dispose();
        _lock?.Dispose();
    }

    public override string ToString() => _root;

    private NodeFiles FilesOf(string node) => new(Path.Combine(NodesPath, node), _disk, _warn);

    private IEnumerable<string> FiledNodes() =>
        Directory.Exists(NodesPath) ? Directory.GetDirectories(NodesPath).Select(path => Path.GetFileName(path)) : [];

    private void EmptyBin()
    {
        if (Directory.Exists(BinPath))
        {
            Directory.Delete(BinPath, recursive: true);
        }
    }

    private void EnsureLoaded() => _ = _loading.Value;

    private byte[]? ReadBatch(string path)
    {
        try
        {
            byte[] batch = File.ReadAllBytes(path);
            _inbox.Add(path);
            return batch;
        }
        catch (FileNotFoundException)
        {
            // The running hub has just filed it.
            return null;
        }
    }

    private bool Load()
    {
        string[] paths = Directory.Exists(InboxPath) ? Directory.GetFiles(InboxPath, "batch-*.db") : [];
        IEnumerable<byte[]> batches = paths.Select(ReadBatch).OfType<byte[]>();
        if (_lock is null)
        {
            // Before the nodes' files, so that an entry which the running hub files meanwhile is seen in one of them.
            batches = [.. batches];
        }
        foreach (string node in FiledNodes())
        {
            _holdings[node] = FilesOf(node).ReadHolding();
        }
        foreach (var (entries, whole) in batches.Select(SegmentFile.Read))
        {
            if (!whole)
            {
                _warn(
                    $"A file in {InboxPath} is damaged. "
                        + "What cannot be salvaged will be asked of the nodes again. Check the disk."
                );
            }
            entries.ForEach(entry => Recall(entry.Bytes));
        }
        return true;
    }

    private void Recall(byte[] bytes)
    {
        try
        {
            Arrival arrival = new(EntryCodec.Decode(bytes), bytes);
            _holdings[arrival.Node] = _holdings
                .GetValueOrDefault(arrival.Node, Holding.Empty)
                .With(arrival, DateTime.UtcNow);
            KeepWaiting(arrival);
        }
        catch (InvalidDataException error)
        {
            _warn($"An entry in {InboxPath} is passed over: {error.Message}.");
            if (_lock is not null)
            {
                SetAside("inbox", error.Message, bytes);
            }
        }
    }

    private void KeepWaiting(Arrival arrival) => _waiting.Add(arrival.Node, arrival.Stored);
}
