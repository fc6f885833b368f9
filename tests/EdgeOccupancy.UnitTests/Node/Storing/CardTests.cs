using EdgeOccupancy.Node.Status;
using EdgeOccupancy.Node.Storing;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.UnitTests;

public sealed class CardTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly CountingDisk _card = new();
    private readonly List<string> _events = [];
    private readonly Health _health = new(_ => { }, _ => { });
    private DateTime? _trustedNow;
    private StoreWriter? _writer;

    public CardTests() =>
        _health.Changed += (part, problem) => _events.Add($"{part} {(problem is null ? "cleared" : "raised")}");

    public void Dispose()
    {
        _writer?.Dispose();
        _scratch.Dispose();
    }

    [Fact]
    public void A_day_of_2000_channels_stays_within_its_bytes()
    {
        List<IntervalRecord> day = Traffic.Records(channels: 2000, count: 96);
        var (queue, outbox) = Start(new());

        foreach (IntervalRecord record in day)
        {
            queue.Store([record]);
            Traffic.Drain(outbox);
        }

        Assert.InRange(PackedRecord.Of(day[0]).Bytes.Length / 2000.0, 5, 24);
        Assert.InRange(_card.WrittenBytes, 1e6, 30e6);
    }

    [Fact]
    public void With_a_full_card_records_are_still_sent_and_are_stored_once_when_it_has_room()
    {
        List<IntervalRecord> records = StoreTests.Hours(3);
        var (queue, outbox) = Start(new());
        queue.Store(records[..2]);

        _card.IsFull = true;
        records[2..8].ForEach(record => queue.Store([record]));
        Assert.Equal([1, 2, 3, 4, 5, 6, 7, 8], Traffic.Drain(outbox));
        _card.IsFull = false;
        queue.Store([]);
        queue.Store(records[8..]);

        Assert.Equal(records.Select(record => record.StartUtc), Stored().Select(record => record.StartUtc));
        Assert.Equal([9, 10, 11, 12], Traffic.Drain(outbox));
        Assert.Equal(["Store raised", "Store cleared"], _events);
    }

    [Theory]
    [InlineData(0, "No broker took them, so they are lost.")]
    [InlineData(3, "The broker took 2, and the rest are lost.")]
    [InlineData(4, "The broker took them all.")]
    public void A_stop_on_a_card_that_takes_nothing_tells_what_became_of_the_records(int sent, string fate)
    {
        List<IntervalRecord> records = StoreTests.Hours(1);
        var (queue, outbox) = Start(new());
        queue.Store(records[..1]);
        Assert.Null(queue.Unstored);

        _card.IsFull = true;
        queue.Store(records[1..]);
        Traffic.Drain(outbox, most: sent);
        queue.Finish();

        Assert.StartsWith($"3 records of this run could not be written to {_scratch.Root}. {fate}", queue.Unstored);
    }

    [Theory]
    [InlineData("rm -r $0")]
    [InlineData("rm -r $0/*")]
    [InlineData("rm -r $0/streams")]
    [InlineData("mv $0 $0.old; cp -r $0.old $0")]
    public void A_directory_that_is_removed_or_replaced_is_told_and_locked_again(string change)
    {
        List<IntervalRecord> records = StoreTests.Hours(1);
        StoreDirectory directory = new(_scratch["data"], _card);
        using StoreQueue queue = StartIn(directory);
        queue.Store(records[..2]);

        new Child("sh", ["-c", change, directory.Root]).Succeeds();
        queue.Store(records[2..]);

        Assert.Contains("was removed or replaced", _health[Part.RecordsLost]);
        Assert.Throws<InputException>(() => StoreWriter.ForImport(directory));
        Assert.Equal("n", directory.ReadManifest()?.Node);
        Assert.Equal(4, new StoreReader(directory.Root, Assert.Fail).Records().Count());
    }

    [Fact]
    public void A_removed_directory_that_another_writer_has_taken_is_left_to_it_until_it_ends()
    {
        StoreDirectory directory = new(_scratch["data"], _card);
        using StoreQueue queue = StartIn(directory);
        Directory.Delete(directory.Root, recursive: true);

        using (StoreWriter.ForNode(directory, "other", Assert.Fail))
        {
            queue.Store(StoreTests.Hours(1));
            Assert.Contains("Another edgeocc", _health[Part.Store]);
            Assert.Empty(directory.Streams);
        }
        queue.Store([]);

        Assert.Null(_health[Part.Store]);
        Assert.Equal(4, new StoreReader(directory.Root, Assert.Fail).Records().Count());
    }

    [Fact]
    public void An_identity_that_was_sent_from_memory_is_never_used_again()
    {
        List<string> streams = [];
        foreach (
            var (fullAtStart, fullAtEnd) in new[]
            {
                (false, false),
                (false, true),
                (false, false),
                (true, true),
                (false, false),
            }
        )
        {
            _card.IsFull = fullAtStart;
            using var store = StoreWriter.ForNode(new(_scratch.Root, _card), "n", Assert.Fail);
            _card.IsFull = fullAtEnd;
            streams.Add($"{store.Stream}/{store.Add(StoreTests.Hours(1)[0]).Sequence}");
            Assert.Equal(fullAtEnd, Record.Exception(store.Flush) is IOException);
        }
        Assert.Distinct(streams);
        Assert.Equal(["1", "1", "1", "1", "1"], streams.Select(stream => stream.Split('/')[1]));
    }

    [Fact]
    public void Retention_by_size_takes_sent_records_first_and_reports_each_unsent_one()
    {
        List<IntervalRecord> days = Days(40);
        var (earlier, _) = Start(new(), out StoreWriter crashed);
        earlier.Store(days[..5]);
        crashed.Dispose();
        long dayBytes = new DirectoryInfo(_scratch.Root).GetFiles("*.db", SearchOption.AllDirectories)[0].Length;
        var (queue, outbox) = Start(new(MostBytes: 10 * dayBytes), out StoreWriter store);

        // The newer days are sent at once, while the first five stay unsent.
        foreach (IntervalRecord day in days[5..20])
        {
            queue.Store([day]);
            outbox.MarkSent(new(store.Stream, store.LastSequence, []));
        }
        Assert.Equal(
            [.. days[..5].Concat(days[14..20]).Select(day => day.StartUtc)],
            Stored().Select(record => record.StartUtc)
        );
        Assert.Empty(_events);

        days[20..].ForEach(day => queue.Store([day]));
        Assert.Equal(days[29..].Select(day => day.StartUtc), Stored().Select(record => record.StartUtc));
        Assert.StartsWith("Lost 14 unsent records", _health[Part.RecordsLost]);
    }

    [Fact]
    public void Retention_by_age_waits_for_a_trusted_clock()
    {
        var (queue, _) = Start(new(Keep: TimeSpan.FromDays(3)));
        queue.Store(Days(10));
        queue.Store([]);
        Assert.Equal(10, Stored().Length);

        _trustedNow = Logs.Start.AddDays(9.5);
        queue.Store([]);
        Assert.Equal([6, 7, 8, 9], Stored().Select(record => (record.StartUtc - Logs.Start).Days));
    }

    [Fact]
    public void After_a_month_offline_a_fresh_record_goes_first_and_every_record_goes_once()
    {
        List<IntervalRecord> month = StoreTests.Hours((30 * 24) + 1);
        var (queue, outbox) = Start(new());
        queue.Store(month[..2879]);
        queue.Store([month[2879]]);

        List<long> sent = Traffic.Drain(outbox, most: 100);
        queue.Store([month[2880]]);
        sent.AddRange(Traffic.Drain(outbox));

        Assert.Equal((2880, 1, 2881), (sent[0], sent[1], sent[100]));
        Assert.Equal(Enumerable.Range(1, 2881).Select(sequence => (long)sequence), sent.Order());
        Assert.Equal(0, outbox.Backlog);
    }

    private static List<IntervalRecord> Days(int count) =>
        [.. Logs.Every(86_400, count).Select(time => StoreTests.Hours(1)[0] with { StartUtc = time })];

    private PackedRecord[] Stored() => [.. new StoreReader(_scratch.Root, Assert.Fail).Records()];

    private StoreQueue StartIn(StoreDirectory directory)
    {
        _writer = StoreWriter.ForNode(directory, "n", Assert.Fail);
        return new(_writer, new(directory, Assert.Fail, _ => { }), new(), _health, () => null, () => { });
    }

    private (StoreQueue, Outbox) Start(Retention retention) => Start(retention, out _);

    private (StoreQueue, Outbox) Start(Retention retention, out StoreWriter store)
    {
        store = StoreWriter.ForNode(new(_scratch.Root, _card), "n", Assert.Fail);
        Outbox outbox = new(store.Directory, Assert.Fail, Assert.Fail);
        return (new(store, outbox, retention, _health, () => _trustedNow, () => { }), outbox);
    }
}
