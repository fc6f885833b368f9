using System.Collections.Concurrent;
using System.Collections.Immutable;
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
    private const int MostInboxBytes = 64 << 20;

    private readonly string _root;
    private readonly Disk _disk;
    private readonly Action<string> _warn;
    private readonly SafeHandle? _lock;
    private readonly LedgerFile _ledger;
    private readonly ConcurrentDictionary<string, Holding> _holdings = [];
    private readonly ConcurrentDictionary<string, ImmutableList<FleetEntry>> _waiting = [];
    private readonly List<string> _inbox = [];
    private long _inboxBytes;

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
        Load();
    }

    private string InboxPath => Path.Combine(_root, "inbox");

    private string NodesPath => Path.Combine(_root, "nodes");

    public int Add(IReadOnlyList<Arrival> arrivals, DateTime nowUtc, Action<Arrival>? known = null)
    {
        if (_inbox.Count >= MostInboxFiles || _inboxBytes >= MostInboxBytes)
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
        foreach (var (node, entries) in _waiting)
        {
            FilesOf(node).Add(entries, _holdings[node]);
            _waiting.TryRemove(node, out _);
        }
        _inbox.ForEach(_disk.Delete);
        _inbox.Clear();
        _inboxBytes = 0;
    }

    public IReadOnlyDictionary<string, Holding> Holdings() => _holdings;

    public Holding? HoldingOf(string node) => _holdings.GetValueOrDefault(node);

    /// <summary>The inbox is looked at before the files, so that an entry on its way between them is seen.</summary>
    public IEnumerable<FleetEntry> Entries(string node, Shelf shelf, DateTime fromUtc, DateTime toUtc) =>
        FilesOf(node).Entries(shelf, fromUtc, toUtc, _waiting.GetValueOrDefault(node, []));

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

    public void AppendToLedger(string line) => _ledger.Append(line);

    public List<(long Position, string Line)> LedgerAfter(long position) => _ledger.After(position);

    public bool TryLead() => _lock is not null;

    public void Dispose() => _lock?.Dispose();

    public override string ToString() => _root;

    private NodeFiles FilesOf(string node) => new(Path.Combine(NodesPath, node), _disk, _warn);

    private void Load()
    {
        List<byte[]> batches = [];
        foreach (string path in Directory.Exists(InboxPath) ? Directory.GetFiles(InboxPath, "batch-*.db") : [])
        {
            try
            {
                batches.Add(File.ReadAllBytes(path));
                _inbox.Add(path);
            }
            catch (FileNotFoundException)
            {
                // The running hub has just filed it.
            }
        }
        string[] nodeDirectories = Directory.Exists(NodesPath) ? Directory.GetDirectories(NodesPath) : [];
        foreach (string directory in nodeDirectories)
        {
            string node = Path.GetFileName(directory);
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
    }

    private void Recall(byte[] bytes)
    {
        try
        {
            Arrival arrival = new(EntryCodec.Decode(bytes), bytes);
            _holdings[arrival.Node] = (HoldingOf(arrival.Node) ?? Holding.Empty).With(arrival, DateTime.UtcNow);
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

    private void KeepWaiting(Arrival arrival)
    {
        _waiting[arrival.Node] = _waiting.GetValueOrDefault(arrival.Node, []).Add(arrival.Stored);
        _inboxBytes += arrival.Bytes.Length;
    }
}
