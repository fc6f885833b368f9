using System.Collections.Concurrent;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Node.Service;

/// <summary>Stores entries on a thread of its own, so that measuring never waits for the disk.</summary>
internal sealed class Archivist : IDisposable
{
    private const int MostWaiting = 1000;
    private static readonly TimeSpan RetryEvery = TimeSpan.FromSeconds(5);
    private readonly BlockingCollection<Entry> _arriving = new(MostWaiting);
    private readonly Task _thread;

    /// <param name="stored">Called once entries are synced to disk.</param>
    public Archivist(StoreWriter store, Health health, Action stored) => _thread = Task.Factory.StartNew(() => Work(store, health, stored), TaskCreationOptions.LongRunning);

    public void Add(Entry entry) => _arriving.TryAdd(entry);

    /// <summary>Stores what is waiting, and stops.</summary>
    public void Dispose()
    {
        _arriving.CompleteAdding();
        _thread.GetAwaiter().GetResult();
    }

    private void Work(StoreWriter store, Health health, Action stored)
    {
        Queue<Entry> waiting = [];
        while (!_arriving.IsCompleted)
        {
            for (TimeSpan wait = RetryEvery; _arriving.TryTake(out Entry? entry, wait); wait = TimeSpan.FromMilliseconds(20))
            {
                waiting.Enqueue(entry);
            }
            if (waiting.Count == 0)
            {
                continue;
            }
            try
            {
                store.Append(waiting);
                health.Report(Part.Store, null);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                health.Report(Part.Store, $"Records cannot be written ({error.Message.TrimEnd('.')}). Free some space, or check the card.");
                while (waiting.Count > MostWaiting)
                {
                    waiting.Dequeue();
                }
            }
            stored();
        }
    }
}
