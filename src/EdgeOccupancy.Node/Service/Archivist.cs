using System.Collections.Concurrent;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Node.Service;

/// <summary>Stores entries on a thread of its own, so that measuring never waits for the disk. While the disk fails they wait in memory, and are still sent.</summary>
internal sealed class Archivist(StoreWriter store, Outbox outbox, Retention retention, Health health, Func<DateTime?> trustedNowUtc, Action offered) : IDisposable
{
    /// <summary>About a week of 2,000 channels.</summary>
    private const int MostWaitingBytes = 16 << 20;

    /// <summary>Retention looks at every file, so it runs only once this share of its budget has been written, or a day has passed.</summary>
    private const double RetentionAfterShare = 0.01;

    private static readonly TimeSpan RetryEvery = TimeSpan.FromSeconds(3), Together = TimeSpan.FromMilliseconds(20);
    private readonly BlockingCollection<Entry> _arriving = new(boundedCapacity: 1000);
    private Task? _thread;
    private (long GrownBytes, DateTime? Day) _lastRetention = (long.MinValue / 2, null);
    private long _lost;

    public void Start() => _thread = Task.Factory.StartNew(Work, TaskCreationOptions.LongRunning);

    public void Add(Entry entry)
    {
        if (!_arriving.TryAdd(entry))
        {
            Lose(1, "the disk does not answer. Check the card");
        }
    }

    /// <summary>One round of the thread's work.</summary>
    public void Store(IReadOnlyList<Entry> entries)
    {
        StoredEntry[] added = [.. entries.Select(store.Add)];
        Try(() =>
        {
            // First, so that a card that the store itself has filled gets room.
            if (store.GrownBytes - _lastRetention.GrownBytes > RetentionAfterShare * retention.MostBytes || _lastRetention.Day != trustedNowUtc()?.Date)
            {
                Lose(retention.Apply(store.Directory, store.Stream, outbox.UnsentIn, trustedNowUtc()), "retention deleted them. Raise max_mb or keep under [storage]");
                _lastRetention = (store.GrownBytes, trustedNowUtc()?.Date);
            }
            store.Flush();
        });
        Lose(store.LimitWaiting(MostWaitingBytes).Sum(sequence => outbox.UnsentIn(new(store.Stream, sequence, sequence))), "neither the disk nor the broker took them");
        outbox.Offer(store.Stream, added, store.Waiting);
        offered();
    }

    /// <summary>Stores what is waiting, and stops.</summary>
    public void Dispose()
    {
        _arriving.CompleteAdding();
        _thread?.GetAwaiter().GetResult();
        Try(store.Flush);
    }

    private void Work()
    {
        for (Store([]); !_arriving.IsCompleted;)
        {
            List<Entry> entries = [];
            while (_arriving.TryTake(out Entry? entry, entries.Count == 0 ? RetryEvery : Together))
            {
                entries.Add(entry);
            }
            if (entries.Count > 0 || health[Part.Store] is not null)
            {
                Store(entries);
            }
            if (entries.Count > 0)
            {
                // Measuring allocates nothing, so no collection would come by itself to free what storing took.
                GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            }
        }
    }

    private void Try(Action write)
    {
        try
        {
            write();
            health.Report(Part.Store, null);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InputException)
        {
            health.Report(Part.Store, $"Records cannot be written ({error.Message.Split(" : ")[0].TrimEnd('.')}), and wait in memory. Free some space, or check the card.");
        }
    }

    /// <summary>It stays raised until the node restarts, since the records stay lost.</summary>
    private void Lose(long count, string cause)
    {
        if (count > 0)
        {
            health.Report(Part.RecordsLost, $"Lost {Quantity.Count(Interlocked.Add(ref _lost, count), "unsent record")} since the node started: {cause}.");
        }
    }
}
