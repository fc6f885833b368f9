using System.Globalization;
using System.Text;
using System.Text.Json;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Hub.Storing.Embedded;

/// <summary>
/// One node's directory: a LiteDB file for each kind of entry, quarter of a day and stream, and its holding.
/// </summary>
internal sealed class NodeFiles(string root, Disk disk, Action<string> warn)
{
    /// <summary>A file is rewritten whenever it grows, so both its period and its entries are bounded.</summary>
    private const int PeriodS = 6 * 3600;
    private const int MostEntries = 256;
    private const string PeriodLayout = "yyyyMMddHH";

    private string HoldingPath => Path.Combine(root, "held.json");

    /// <summary>It can always be made again from the records.</summary>
    public Holding ReadHolding()
    {
        try
        {
            return Holding.Parse(File.ReadAllText(HoldingPath));
        }
        catch (Exception error) when (error is FileNotFoundException or JsonException)
        {
            return Enum.GetValues<EntryKind>()
                .SelectMany(kind => Entries(kind, DateTime.MinValue, DateTime.MaxValue, []))
                .Aggregate(Holding.Empty, With);
        }
    }

    /// <summary>May be repeated after a cut.</summary>
    public void Add(IEnumerable<FleetEntry> entries, Holding holding)
    {
        foreach (var file in entries.GroupBy(PathOf))
        {
            GarbageLimit.Keep();
            byte[] database = File.Exists(file.Key) ? File.ReadAllBytes(file.Key) : [];
            var (stored, whole) = database.Length == 0 ? ([], true) : SegmentFile.Read(database);
            if (!whole)
            {
                disk.Replace($"{file.Key}.damaged", database);
                WarnOfDamage(file.Key);
            }
            var offered = file.Select(entry => new StoredEntry(
                entry.Sequence,
                entry.StartUtc,
                entry.DurationS,
                entry.Bytes
            ));
            var added = offered.ExceptBy(stored.Select(entry => entry.Sequence), entry => entry.Sequence);
            var rewritten = whole ? SegmentFile.With(database, added) : SegmentFile.With([], stored.Concat(added));
            disk.Replace(file.Key, rewritten);
        }
        disk.Replace(HoldingPath, Encoding.UTF8.GetBytes(holding.ToJson()));
    }

    /// <param name="waiting">The node's entries in the inbox, which may be in the files too.</param>
    public IEnumerable<FleetEntry> Entries(
        EntryKind kind,
        DateTime fromUtc,
        DateTime toUtc,
        IEnumerable<FleetEntry> waiting
    )
    {
        string directory = DirectoryOf(kind);
        string first = fromUtc <= DateTime.UnixEpoch ? "" : PeriodOf(fromUtc);
        string last = PeriodOf(toUtc);
        IEnumerable<string> paths = Directory.Exists(directory) ? Directory.EnumerateFiles(directory, "*-*-*.db") : [];
        var files = paths.ToLookup(path => Path.GetFileName(path).Split('-')[0]);
        var unfiled = waiting.Where(entry => entry.Kind == kind).ToLookup(entry => PeriodOf(entry.StartUtc));
        IEnumerable<FleetEntry> EntriesIn(string period) =>
            files[period]
                .SelectMany(path => Read(kind, path))
                .Concat(unfiled[period])
                .Where(entry => entry.StartUtc >= fromUtc && entry.StartUtc < toUtc)
                .DistinctBy(entry => (entry.Stream, entry.Sequence))
                .Order(FleetEntry.Order);
        return files
            .Select(period => period.Key)
            .Union(unfiled.Select(period => period.Key))
            .Where(period => string.CompareOrdinal(period, first) >= 0 && string.CompareOrdinal(period, last) <= 0)
            .Order(StringComparer.Ordinal)
            .SelectMany(EntriesIn);
    }

    /// <summary>A file goes only when all that it holds may.</summary>
    public void Expire(DateTime beforeUtc, List<SequenceRange> mayGo)
    {
        foreach (
            EntryKind kind in ((EntryKind[])[EntryKind.Trusted, EntryKind.Doubtful]).Where(kind =>
                Directory.Exists(DirectoryOf(kind))
            )
        )
        {
            bool IsOld(string path) =>
                string.CompareOrdinal(Path.GetFileName(path).Split('-')[0], PeriodOf(beforeUtc)) < 0;
            bool MayGo(string path) => Read(kind, path).All(entry => mayGo.Holds(entry.Stream, entry.Sequence));
            Directory.GetFiles(DirectoryOf(kind), "*-*-*.db").Where(IsOld).Where(MayGo).ToList().ForEach(disk.Delete);
        }
    }

    private static string PeriodOf(DateTime utc) =>
        UtcTime.Floor(utc, PeriodS).ToString(PeriodLayout, CultureInfo.InvariantCulture);

    private Holding With(Holding holding, FleetEntry entry)
    {
        try
        {
            return holding.With(new(EntryCodec.Decode(entry.Bytes), entry.Bytes), DateTime.UtcNow);
        }
        catch (InvalidDataException error)
        {
            warn($"Entry {entry.Sequence} of stream {entry.Stream} in {root} is passed over: {error.Message}.");
            return holding;
        }
    }

    private string DirectoryOf(EntryKind kind) => Path.Combine(root, kind.Word());

    private string PathOf(FleetEntry entry) =>
        Path.Combine(
            DirectoryOf(entry.Kind),
            $"{PeriodOf(entry.StartUtc)}-{entry.Stream}-{entry.Sequence / MostEntries}.db"
        );

    private IEnumerable<FleetEntry> Read(EntryKind kind, string path)
    {
        if (!File.Exists(path))
        {
            // It has just expired.
            return [];
        }
        GarbageLimit.Keep();
        var (entries, whole) = SegmentFile.Read(File.ReadAllBytes(path));
        if (!whole)
        {
            WarnOfDamage(path);
        }
        string stream = Path.GetFileName(path).Split('-')[1];
        return entries.Select(entry => new FleetEntry(
            kind,
            entry.StartUtc,
            entry.DurationS,
            stream,
            entry.Sequence,
            entry.Bytes
        ));
    }

    private void WarnOfDamage(string path) =>
        warn(
            $"{path} is damaged, and what cannot be salvaged shows as a gap. "
                + $"To fetch it from the node again, stop the hub, delete {HoldingPath} and start it."
        );
}
