using EdgeOccupancy.Node.Service;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.UnitTests;

public sealed class CardTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly CountingDisk _card = new();
    private readonly List<string> _events = [];
    private readonly Health _health = new(_ => { }, _ => { });
    private DateTime? _trustedNow;

    public CardTests() => _health.Changed += (part, problem) => _events.Add($"{part} {(problem is null ? "cleared" : "raised")}");

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_day_of_2000_channels_stays_within_its_bytes()
    {
        List<IntervalRecord> day = Records(channels: 2000, count: 96);
        var (archivist, outbox) = Start(new());

        foreach (IntervalRecord record in day)
        {
            archivist.Store([record]);
            StoreTests.Drain(outbox);
        }

        Assert.InRange(PackedRecord.Of(day[0]).Bytes.Length / 2000.0, 5, 24);
        Assert.InRange(_card.WrittenBytes, 1e6, 30e6);
    }

    [Fact]
    public void With_a_full_card_records_are_still_sent_and_are_stored_once_when_it_has_room()
    {
        List<IntervalRecord> records = StoreTests.Hours(3);
        var (archivist, outbox) = Start(new());
        archivist.Store(records[..2]);

        _card.IsFull = true;
        records[2..8].ForEach(record => archivist.Store([record]));
        Assert.Equal([1, 2, 3, 4, 5, 6, 7, 8], StoreTests.Drain(outbox));
        _card.IsFull = false;
        archivist.Store([]);
        archivist.Store(records[8..]);

        Assert.Equal(records.Select(record => record.StartUtc), Stored().Select(record => record.StartUtc));
        Assert.Equal([9, 10, 11, 12], StoreTests.Drain(outbox));
        Assert.Equal(["Store raised", "Store cleared"], _events);
    }

    [Fact]
    public void An_identity_that_was_sent_from_memory_is_never_used_again()
    {
        List<string> streams = [];
        foreach (var (fullAtStart, fullAtEnd) in new[] { (false, false), (false, true), (false, false), (true, true), (false, false) })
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
        var (archivist, outbox) = Start(new(MostBytes: 10 * dayBytes), out StoreWriter store);

        // The newer days are sent at once, while the first five stay unsent.
        foreach (IntervalRecord day in days[5..20])
        {
            archivist.Store([day]);
            outbox.MarkSent(new(store.Stream, store.LastSequence, []));
        }
        Assert.Equal([.. days[..5].Concat(days[14..20]).Select(day => day.StartUtc)], Stored().Select(record => record.StartUtc));
        Assert.Empty(_events);

        days[20..].ForEach(day => archivist.Store([day]));
        Assert.Equal(days[29..].Select(day => day.StartUtc), Stored().Select(record => record.StartUtc));
        Assert.StartsWith("Lost 14 unsent records", _health[Part.RecordsLost]);
    }

    [Fact]
    public void Retention_by_age_waits_for_a_trusted_clock()
    {
        var (archivist, _) = Start(new(Keep: TimeSpan.FromDays(3)));
        archivist.Store(Days(10));
        archivist.Store([]);
        Assert.Equal(10, Stored().Length);

        _trustedNow = Logs.Start.AddDays(9.5);
        archivist.Store([]);
        Assert.Equal([6, 7, 8, 9], Stored().Select(record => (record.StartUtc - Logs.Start).Days));
    }

    [Fact]
    public void After_a_month_offline_a_fresh_record_goes_first_and_every_record_goes_once()
    {
        List<IntervalRecord> month = StoreTests.Hours((30 * 24) + 1);
        var (archivist, outbox) = Start(new());
        archivist.Store(month[..2879]);
        archivist.Store([month[2879]]);

        List<long> sent = StoreTests.Drain(outbox, most: 100);
        archivist.Store([month[2880]]);
        sent.AddRange(StoreTests.Drain(outbox));

        Assert.Equal((2880, 1, 2881), (sent[0], sent[1], sent[100]));
        Assert.Equal(Enumerable.Range(1, 2881).Select(sequence => (long)sequence), sent.Order());
        Assert.Equal(0, outbox.Backlog);
    }

    /// <summary>As a node makes them: 3,700 looks per interval, and a tenth of the channels busy with a fading signal.</summary>
    internal static List<IntervalRecord> Records(int channels, int count, DateTime? start = null)
    {
        Recorded recorded = new();
        Band band = new(new("band"), Band.Raster(440e6, 440e6 + ((channels - 1) * 12_500), 12_500), ThresholdRule.Default);
        HopRecorder[] hops = [.. band.Channels.Chunk(152).Select(chunk => new HopRecorder(0, new(band, chunk), new(0.24)))];
        IntervalRecorder recorder = new(recorded.Context(), [band], hops);
        Random random = new(1);
        float[] levels = new float[160];
        recorder.MoveTo(Logs.Start);
        for (int look = 0; look < 3700; look++)
        {
            foreach (HopRecorder hop in hops)
            {
                for (int k = 0; k < 152; k++)
                {
                    levels[k] = (float)(k % 10 == 3 && ((look / 40) + k) % 3 == 0 ? -45 + (k / 8) + (4 * random.Gaussian()) : -60 + random.Gaussian());
                }
                hop.Add(new(Logs.Start.AddSeconds(0.24 * look), 0.0025, -60), levels);
            }
        }
        recorder.Close();
        return [.. Logs.Every(900, count, start).Select(time => recorded.Records[0] with { StartUtc = time })];
    }

    private static List<IntervalRecord> Days(int count) => [.. Logs.Every(86_400, count).Select(time => StoreTests.Hours(1)[0] with { StartUtc = time })];

    private PackedRecord[] Stored() => [.. new StoreReader(_scratch.Root, Assert.Fail).Records()];

    private (Archivist, Outbox) Start(Retention retention) => Start(retention, out _);

    private (Archivist, Outbox) Start(Retention retention, out StoreWriter store)
    {
        store = StoreWriter.ForNode(new(_scratch.Root, _card), "n", Assert.Fail);
        Outbox outbox = new(store.Directory, Assert.Fail, Assert.Fail);
        return (new(store, outbox, retention, _health, () => _trustedNow, () => { }), outbox);
    }
}
