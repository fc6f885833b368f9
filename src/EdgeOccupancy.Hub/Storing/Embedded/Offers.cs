using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Hub.Storing.Embedded;

/// <summary>
/// Only the running hub writes to its directory, so a command leaves it entries in files, and it takes them.
/// </summary>
internal static class Offers
{
    /// <returns>The file, which is gone once its entries are stored.</returns>
    public static string Leave(EmbeddedStore store, IEnumerable<Arrival> arrivals)
    {
        string path = Path.Combine(store.OffersPath, $"offer-{Guid.CreateVersion7():N}.db");
        var numbered = arrivals.Select(
            (arrival, index) => StoredEntry.Of(arrival.Entry, arrival.Bytes) with { Sequence = index + 1 }
        );
        new Disk().Replace(path, SegmentFile.With([], numbered));
        return path;
    }

    public static void Take(EmbeddedStore store, Action<IReadOnlyList<Arrival>> add)
    {
        static Arrival? Read(StoredEntry stored) =>
            EntryCodec.TryDecode(stored.Bytes) is { } entry ? new(entry, stored.Bytes) : null;
        while (
            Directory.Exists(store.OffersPath) && Directory.GetFiles(store.OffersPath, "offer-*.db").Min() is { } path
        )
        {
            store.RequireRoom();
            add([.. SegmentFile.Read(File.ReadAllBytes(path)).Entries.Select(Read).OfType<Arrival>()]);
            File.Delete(path);
        }
    }
}
