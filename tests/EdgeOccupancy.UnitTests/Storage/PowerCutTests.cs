using EdgeOccupancy.Storage;

namespace EdgeOccupancy.UnitTests;

[Trait("Speed", "Slow")]
public sealed class PowerCutTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    [Trait("Suite", "Release")]
    public void A_cut_at_any_of_1200_points_loses_nothing_that_was_stored_and_reuses_no_identity() =>
        Assert.Null(FirstBreach(new(), cuts: 1200));

    [Fact]
    public void The_model_notices_a_missing_sync()
    {
        Assert.NotNull(FirstBreach(new() { SkipsSync = File.Exists }, cuts: 200));
        Assert.NotNull(FirstBreach(new() { SkipsSync = Directory.Exists }, cuts: 200));
    }

    [Fact]
    public void A_damaged_page_costs_only_its_own_entries_and_the_file_is_set_aside()
    {
        List<IntervalRecord> records = Traffic.Records(channels: 400, count: 8);
        for (int page = 0, pages = 1; page < pages; page++)
        {
            string root = _scratch[$"{page}"];
            List<string> warnings = [];
            StoredEntry[] stored;
            using (var first = StoreWriter.ForNode(new(root), "n", warnings.Add))
            {
                stored = [.. records.Select(first.Add)];
                first.Flush();
            }
            string path = Directory.GetFiles(root, "*.db", SearchOption.AllDirectories).Single();
            byte[] damaged = File.ReadAllBytes(path);
            pages = damaged.Length / 8192;
            new Random(page).NextBytes(damaged.AsSpan(page * 8192, 8192));
            File.WriteAllBytes(path, damaged);

            using var second = StoreWriter.ForNode(new(root), "n", warnings.Add);

            byte[][] salvaged = [.. new StoreReader(root, warnings.Add).Records().Select(record => record.Bytes)];
            Assert.InRange(salvaged.Length, 6, 8);
            Assert.Subset(
                stored.Select(entry => Convert.ToHexString(entry.Bytes)).ToHashSet(),
                salvaged.Select(Convert.ToHexString).ToHashSet()
            );
            Assert.Equal(damaged, File.ReadAllBytes(Directory.GetFiles(Path.Combine(root, "damaged")).Single()));
            Assert.Contains("set aside", Assert.Single(warnings));
            Assert.Equal(0, second.LastSequence);
        }
    }

    [Fact]
    public void No_flipped_bit_changes_or_moves_a_record_unnoticed()
    {
        StoredEntry[] stored =
        [
            .. StoreTests
                .Hours(1)
                .Select((record, k) => record with { Id = new("n", "s", k + 1) })
                .Select(record => StoredEntry.Of(record, PackedRecord.Of(record).Bytes)),
        ];
        byte[] database = SegmentFile.With([], stored);
        Random random = new(1);
        int[] used = [.. Enumerable.Range(0, database.Length).Where(at => database[at] != 0)];
        for (int trial = 0; trial < 1500; trial++)
        {
            byte[] damaged = [.. database];
            damaged[used[random.Next(used.Length)]] ^= (byte)(1 << random.Next(8));

            var (entries, whole) = SegmentFile.Read(damaged);

            Assert.Subset(
                stored.Select(entry => (entry.Sequence, entry.StartUtc)).ToHashSet(),
                entries.Select(entry => (entry.Sequence, entry.StartUtc)).ToHashSet()
            );
            Assert.True(entries.Count == stored.Length || !whole, $"Trial {trial} lost an entry in silence.");
        }
    }

    /// <summary>Three runs of a node, over midnight and over full files.</summary>
    private string? FirstBreach(PowerCutDisk disk, int cuts)
    {
        string root = Directory.CreateDirectory(_scratch[Guid.NewGuid().ToString()]).FullName;
        StoreDirectory directory = new(Path.Combine(root, "var", "data"), disk);
        List<(int GivenAt, int SafeAt, string Stream, StoredEntry Entry)> log = [];
        List<IntervalRecord> records = Traffic.Records(channels: 2000, count: 24, Logs.Start.AddHours(-1));
        foreach (List<IntervalRecord> part in new[] { records[..6], records[6..21], records[21..] })
        {
            using var store = StoreWriter.ForNode(directory, "n", Assert.Fail);
            Outbox outbox = new(directory, Assert.Fail, Assert.Fail);
            foreach (IntervalRecord record in part)
            {
                var (givenAt, entry) = (disk.Steps, store.Add(record));
                store.Flush();
                log.Add((givenAt, disk.Steps, store.Stream, entry));
                outbox.Offer(store.Stream, [entry], []);
                Traffic.Drain(outbox, most: entry.Sequence % 3 == 0 ? 9 : 0);
            }
        }
        Random random = new(1793);
        return Enumerable
            .Range(0, cuts)
            .Select(cut => Breach(disk, root, cut % (disk.Steps + 1), random, log))
            .FirstOrDefault(breach => breach is not null);
    }

    private string? Breach(
        PowerCutDisk disk,
        string root,
        int cutAfter,
        Random random,
        List<(int GivenAt, int SafeAt, string Stream, StoredEntry Entry)> log
    )
    {
        string copy = _scratch["after"];
        string data = Path.Combine(copy, "var", "data");
        List<string> warnings = [];
        disk.Survivor(cutAfter, random, root, copy);
        using var store = StoreWriter.ForNode(new(data, new PowerCutDisk()), "n", warnings.Add);
        byte[][] found = [.. new StoreReader(data, warnings.Add).Records().Select(record => record.Bytes)];
        Directory.Delete(copy, recursive: true);
        // Records come back in order of time, so they must be the beginning of the log.
        return found.Length < log.Count(each => each.SafeAt <= cutAfter)
                ? $"A cut after step {cutAfter} lost a stored record."
            : found.Where((bytes, k) => !bytes.AsSpan().SequenceEqual(log[k].Entry.Bytes)).Any()
                ? $"A cut after step {cutAfter} changed a record."
            : log.Exists(each =>
                each.GivenAt < cutAfter && each.Stream == store.Stream && each.Entry.Sequence > store.LastSequence
            )
                ? $"A cut after step {cutAfter} reuses an identity."
            : warnings.FirstOrDefault();
    }
}
