using System.Collections.Concurrent;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Node.Status;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Node.Storing;

/// <summary>
/// Stores entries on a thread of its own, so that measuring never waits for the disk, and then offers them to the
/// uplink.
/// While the disk fails they wait in memory, and are still sent.
/// </summary>
internal sealed class StoreQueue(
    StoreWriter store,
    Outbox outbox,
    Retention retention,
    Health health,
    Func<DateTime?> trustedNowUtc,
    Action offered
) : HostedJob
{
    /// <summary>About a week of 2,000 channels.</summary>
    private const int MostWaitingBytes = 16 << 20;

    /// <summary>
    /// Retention looks at every file. So it runs only when the store is over its budget and this share of that has been
    /// written, or once a day where records expire.
    /// </summary>
    private const double RetentionAfterShare = 0.01;

    private static readonly TimeSpan RetryEvery = TimeSpan.FromSeconds(3);

    /// <summary>The records of one interval arrive within this, and share a sync.</summary>
    private static readonly TimeSpan Together = TimeSpan.FromMilliseconds(20);

    private readonly BlockingCollection<Entry> _arriving = new(boundedCapacity: 1000);
    private readonly Reserve _reserve = new(store.Directory, MostWaitingBytes, retention.MostBytes);
    private int _removalsReported;
    private long _grownBytesAtRetention = long.MinValue / 2;
    private long _bytesAtRetention;
    private DateTime? _dayOfRetention;
    private long _lost;
    private long _givenUp;
    private long _givenUpUnsent;

    /// <summary>Called on the storing thread, before entries go to the disk, and at the end.</summary>
    public Action BeforeStoring { get; init; } = () => { };

    /// <summary>Says what the disk has not taken, for when the node has stopped. Null when it has taken all.</summary>
    public string? Unstored
    {
        get
        {
            StoredEntry[] records = Array.FindAll(store.Waiting, entry => entry.DurationS > 0);
            long count = records.Length + _givenUp;
            if (count == 0)
            {
                return null;
            }
            long lost = _givenUpUnsent + UnsentOf(records.Select(record => record.Sequence));
            string fate =
                lost == count ? "No broker took them, so they are lost."
                : lost == 0 ? "The broker took them all."
                : $"The broker took {count - lost:N0}, and the rest are lost.";
            return $"{Quantity.Count(count, "record")} of this run could not be written to {store.Directory.Root}. "
                + $"{fate} Free some space, or check the card.";
        }
    }

    public void Add(Entry entry)
    {
        bool hadRoom = _arriving.TryAdd(entry);
        if (!hadRoom)
        {
            ReportLost(1, "the disk does not answer. Check the card");
        }
    }

    /// <summary>One round of the thread's work.</summary>
    public void Store(IReadOnlyList<Entry> entries)
    {
        StoredEntry[] added = [.. entries.Select(store.Add)];
        TryWriting(() =>
        {
            Lock();
            // First, so that a card that the store itself has filled gets room.
            ApplyRetentionIfDue();
            if (store.Waiting.Length > 0)
            {
                BeforeStoring();
            }
            store.Flush();
            _reserve.Hold();
        });
        long[] givenUp = store.LimitWaiting(MostWaitingBytes);
        long unsent = UnsentOf(givenUp);
        _givenUp += givenUp.Length;
        _givenUpUnsent += unsent;
        ReportLost(unsent, "neither the disk nor the broker took them");
        outbox.Offer(store.Stream, added, store.Waiting);
        offered();
    }

    /// <summary>The last try to store what waits in memory.</summary>
    public void Finish() =>
        TryWriting(() =>
        {
            Lock();
            _reserve.Release();
            BeforeStoring();
            store.Flush();
        });

    protected override async Task RunAsync(CancellationToken stopping)
    {
        await using CancellationTokenRegistration ending = stopping.Register(_arriving.CompleteAdding);
        await OnOwnThread(StoreAll);
    }

    private void StoreAll()
    {
        Store([]);
        while (!_arriving.IsCompleted)
        {
            List<Entry> entries = NextBatch();
            if (entries.Count > 0 || health[Part.Store] is not null || store.HasLostDirectory())
            {
                Store(entries);
            }
            if (entries.Count > 0)
            {
                // Measuring allocates nothing, so no collection would come by itself to free what storing took.
                GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            }
        }
        Finish();
    }

    private long UnsentOf(IEnumerable<long> sequences) =>
        sequences.Sum(sequence => outbox.UnsentIn(new(store.Stream, sequence, sequence)));

    private void Lock()
    {
        store.Lock();
        if (store.Removals > _removalsReported)
        {
            _removalsReported = store.Removals;
            health.Report(
                Part.RecordsLost,
                $"The data directory {store.Directory.Root} was removed or replaced while the node ran, "
                    + "so earlier records may be missing. New records are stored there again. "
                    + "Stop the node before you change its directory."
            );
        }
    }

    private List<Entry> NextBatch()
    {
        List<Entry> entries = [];
        while (_arriving.TryTake(out Entry? entry, entries.Count == 0 ? RetryEvery : Together))
        {
            entries.Add(entry);
        }
        return entries;
    }

    private void ApplyRetentionIfDue()
    {
        DateTime? nowUtc = trustedNowUtc();
        long grownBytes = store.GrownBytes - _grownBytesAtRetention;
        bool isNewDay = _dayOfRetention != nowUtc?.Date;
        bool isOverBudget = _bytesAtRetention + grownBytes > retention.MostBytes;
        bool isDue = isOverBudget
            ? isNewDay || grownBytes > RetentionAfterShare * retention.MostBytes
            : isNewDay && retention.Keep is not null;
        if (!isDue)
        {
            return;
        }
        (long unsent, _bytesAtRetention) = retention.Apply(store.Directory, store.Stream, outbox.UnsentIn, nowUtc);
        ReportLost(unsent, "retention deleted them. Raise max_mb or keep under [storage]");
        _grownBytesAtRetention = store.GrownBytes;
        _dayOfRetention = nowUtc?.Date;
    }

    private void TryWriting(Action write)
    {
        try
        {
            write();
            health.Report(Part.Store, null);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InputException)
        {
            string cause = error.Message.Split(" : ")[0].TrimEnd('.');
            health.Report(
                Part.Store,
                $"Records cannot be written ({cause}), and wait in memory. Free some space, or check the card."
            );
        }
    }

    /// <summary>It stays raised until the node restarts, since the records stay lost.</summary>
    private void ReportLost(long count, string cause)
    {
        if (count > 0)
        {
            long lost = Interlocked.Add(ref _lost, count);
            health.Report(
                Part.RecordsLost,
                $"Lost {Quantity.Count(lost, "unsent record")} since the node started: {cause}."
            );
        }
    }
}
