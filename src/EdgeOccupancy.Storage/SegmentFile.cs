using System.IO.Hashing;
using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Records.Encoding;
using EdgeOccupancy.Core.Text;
using LiteDB;
using LiteDB.Engine;

namespace EdgeOccupancy.Storage;

/// <summary>An entry's bytes, and beside them what readers select by. A correction has no start or duration.</summary>
internal sealed record StoredEntry(long Sequence, DateTime StartUtc, int DurationS, byte[] Bytes)
{
    /// <summary>Guards the three values that lie outside the entry's own checksum.</summary>
    public long Check => Crc32.HashToUInt32(MemoryMarshal.AsBytes([Sequence, UtcTime.UnixS(StartUtc), DurationS]));

    public static StoredEntry Of(Entry entry, byte[] bytes) =>
        entry is IntervalRecord record
            ? new(entry.Id.Sequence, record.StartUtc, record.DurationS, bytes)
            : new(entry.Id.Sequence, DateTime.UnixEpoch, 0, bytes);
}

/// <summary>
/// One small LiteDB database. LiteDB syncs no commit and checks no page, so it never touches the disk itself: it works
/// on a copy in memory, which then replaces the file in one rename. Readers therefore need no lock.
/// </summary>
internal static class SegmentFile
{
    private const string Collection = "entries";

    /// <summary>After a damaged file, a finalizer of LiteDB's may throw, which would end the program.</summary>
    static SegmentFile() =>
        ExceptionHandling.SetUnhandledExceptionHandler(error =>
            error is LiteException && error.StackTrace?.Contains("Finalize", StringComparison.Ordinal) == true
        );

    /// <returns>The whole database with the entries added.</returns>
    public static byte[] With(byte[] database, IEnumerable<StoredEntry> entries)
    {
        using MemoryStream data = new();
        data.Write(database);
        using (LiteEngine engine = Open(data))
        {
            // The object mapper needs reflection that AOT removes, and only integer keys sort the same everywhere.
            engine.Insert(Collection, entries.Select(ToDocument), BsonAutoId.Int64);
            engine.Checkpoint();
        }
        return data.ToArray();
    }

    /// <summary>The entries that are intact, in order of sequence, and whether those were all of them.</summary>
    public static (List<StoredEntry> Entries, bool Whole) Read(byte[] database)
    {
        List<StoredEntry> entries = [];
        bool whole = true;
        try
        {
            using LiteEngine engine = Open(new([.. database]));
            using IBsonDataReader reader = engine.Query(Collection, new Query());
            while (reader.Read())
            {
                BsonValue found = reader.Current;
                StoredEntry entry = FromDocument(found);
                if (EntryCodec.IsIntact(entry.Bytes) && entry.Check == found["check"].AsInt64)
                {
                    entries.Add(entry);
                }
                else
                {
                    whole = false;
                }
            }
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // Given damaged pages, LiteDB throws almost anything.
            whole = false;
        }
        // A damaged index can pass over entries with no error, which the count in the file's pages shows.
        whole &= entries.Count > 0 && entries.Count == PageSalvage.CountDocuments(database);
        if (whole)
        {
            return (entries, Whole: true);
        }
        var salvaged = PageSalvage.Find(database).Concat(entries).DistinctBy(entry => entry.Sequence);
        return ([.. salvaged.OrderBy(entry => entry.Sequence)], Whole: false);
    }

    private static BsonDocument ToDocument(StoredEntry entry) =>
        new()
        {
            ["_id"] = entry.Sequence,
            ["start_unix_s"] = UtcTime.UnixS(entry.StartUtc),
            ["duration_s"] = entry.DurationS,
            ["check"] = entry.Check,
            ["entry"] = entry.Bytes,
        };

    private static StoredEntry FromDocument(BsonValue document) =>
        new(
            Sequence: document["_id"].AsInt64,
            StartUtc: UtcTime.FromUnixS(document["start_unix_s"].AsInt64),
            DurationS: document["duration_s"].AsInt32,
            Bytes: document["entry"].AsBinary
        );

    private static LiteEngine Open(MemoryStream data) =>
        new(
            new EngineSettings
            {
                DataStream = data,
                LogStream = new MemoryStream(),
                TempStream = new MemoryStream(),
                Collation = Collation.Binary,
            }
        );
}
