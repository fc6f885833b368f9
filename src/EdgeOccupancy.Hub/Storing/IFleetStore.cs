namespace EdgeOccupancy.Hub.Storing;

/// <summary>
/// Records of a doubtful clock lie apart, since a correction may move them to any time. These names are stored.
/// </summary>
internal enum EntryKind
{
    Trusted,
    Doubtful,
    Corrections,
}

/// <summary>A stored entry, with what readers select by. A correction has no start or duration.</summary>
internal sealed record FleetEntry(
    EntryKind Kind,
    DateTime StartUtc,
    int DurationS,
    string Stream,
    long Sequence,
    byte[] Bytes
)
{
    /// <summary>The order in which a node reads its own store.</summary>
    public static Comparer<FleetEntry> Order { get; } = Comparer<FleetEntry>.Create(Compare);

    public SequenceRange Range => new(Stream, Sequence, Sequence);

    private static int Compare(FleetEntry a, FleetEntry b)
    {
        if (a.StartUtc != b.StartUtc)
        {
            return a.StartUtc.CompareTo(b.StartUtc);
        }
        if (a.Stream != b.Stream)
        {
            return string.CompareOrdinal(a.Stream, b.Stream);
        }
        return a.Sequence.CompareTo(b.Sequence);
    }
}

/// <summary>An entry that has been checked, and its bytes.</summary>
internal sealed record Arrival(Entry Entry, byte[] Bytes)
{
    public string Node => Entry.Id.Node;

    public FleetEntry Stored
    {
        get
        {
            if (Entry is not IntervalRecord record)
            {
                return new(
                    EntryKind.Corrections,
                    DateTime.UnixEpoch,
                    DurationS: 0,
                    Entry.Id.Stream,
                    Entry.Id.Sequence,
                    Bytes
                );
            }
            EntryKind kind = record.Clock.Source == ClockSource.Unsynchronised ? EntryKind.Doubtful : EntryKind.Trusted;
            return new(kind, record.StartUtc, record.DurationS, Entry.Id.Stream, Entry.Id.Sequence, Bytes);
        }
    }
}

/// <summary>
/// What a hub keeps. A write has reached the disk when it returns. Any thread may use it.
/// </summary>
internal interface IFleetStore : IDisposable
{
    /// <summary>How many of the latest rejected messages are kept, and how much of each.</summary>
    const int MostRejected = 100;
    const int MostRejectedBytes = 64 << 10;

    IRollUpStore RollUps { get; }

    IBundleStore Bundles { get; }

    /// <param name="known">Told of each that was left out, because its identity is taken.</param>
    /// <returns>How many were new.</returns>
    int Add(IReadOnlyList<Arrival> arrivals, DateTime nowUtc, Action<Arrival>? known = null);

    IReadOnlyDictionary<string, Holding> Holdings();

    Holding? HoldingOf(string node);

    /// <summary>Those with records, without loading anything of them.</summary>
    IEnumerable<string> Nodes();

    /// <summary>Counts as held what another store has held, so that what expired there is not fetched again.</summary>
    void Inherit(string node, Holding holding);

    /// <summary>
    /// Deletes records that start before a time. They still count as held. Some may stay a while longer.
    /// </summary>
    /// <param name="mayGo">By node. No other entry is deleted.</param>
    void Expire(DateTime beforeUtc, IReadOnlyDictionary<string, List<SequenceRange>> mayGo);

    /// <summary>Deletes all of a node, at one stroke.</summary>
    void Forget(string node);

    /// <exception cref="DiskFullException">It cannot take more records.</exception>
    void RequireRoom();

    /// <summary>Those that start in the period, in <see cref="FleetEntry.Order"/>.</summary>
    IEnumerable<FleetEntry> Entries(string node, EntryKind kind, DateTime fromUtc, DateTime toUtc);

    void SetAside(string topic, string reason, byte[] payload);

    void AppendToLedger(params string[] lines);

    /// <summary>Positions rise, and a line never appears before one that was already read.</summary>
    List<(long Position, string Line)> LedgerAfter(long position);

    /// <summary>Null when there is none.</summary>
    string? ReadLedgerSnapshot();

    void WriteLedgerSnapshot(string snapshot);

    /// <summary>The time up to which the hub has counted. Null when none is noted.</summary>
    DateTime? ReadSureTime();

    void WriteSureTime(DateTime utc);

    /// <summary>
    /// The same for all hubs that share this store now, and for no others. Null where it cannot be shared.
    /// </summary>
    string? ReadSharedName();

    /// <summary>Of the hubs that share a store, one at a time asks for gaps, sends plans and raises alerts.</summary>
    bool TryLead();
}

internal sealed class DiskFullException(string message) : IOException(message);
