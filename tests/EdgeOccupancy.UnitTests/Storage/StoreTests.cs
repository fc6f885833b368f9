using EdgeOccupancy.Core.Records.Encoding;
using EdgeOccupancy.Messaging;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.UnitTests;

public sealed class StoreTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly List<string> _warnings = [];

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_record_survives_its_encoding()
    {
        IntervalRecord record = Hours(1)[0] with
        {
            Id = new("n", "s", 7),
            Band = new("<b>\u00E9", "mobile", 0.5, Beacon: true),
            Site = new()
            {
                Name = "Roof",
                LatitudeDeg = -7.25,
                LongitudeDeg = 35.5,
                Antenna = "whip",
                AntennaPosition = "mast",
                Obstructions = "none",
                TimeZone = "UTC",
            },
            Source = new(SourceKind.IqReceiver, "dBm")
            {
                Calibration = "c",
                Receiver = "r",
                SampleRateHz = 1,
                GainDb = 2,
                Ppm = 3,
                BiasTee = true,
                SettleS = 4,
                PlanVersion = "p",
                OriginName = "o",
                OriginHash = "h",
                Software = "v",
            },
            Clock = new(ClockSource.Unsynchronised, "boot", 12.5),
        };

        var decoded = (IntervalRecord)EntryCodec.Decode(EntryCodec.Encode(record));

        Assert.Equal(record, decoded with { Hops = record.Hops, Emitters = record.Emitters });
        Assert.Equal(
            record.Emitters!.Select(each => each.FrequencyHz),
            decoded.Emitters!.Select(each => each.FrequencyHz)
        );
        Assert.Equal(record.Hops[0], decoded.Hops[0] with { Channels = record.Hops[0].Channels });
        ChannelRecord before = record.Hops[0].Channels[0];
        ChannelRecord after = decoded.Hops[0].Channels[0];
        Assert.Equal(before, after with { Levels = before.Levels });
        Assert.Equal(before.Levels.Counts.ToArray(), after.Levels.Counts.ToArray());
    }

    [Fact]
    public void Any_flipped_bit_is_noticed()
    {
        byte[] bytes = EntryCodec.Encode(Hours(1)[0]);
        for (int bit = 0; bit < 8 * bytes.Length; bit++)
        {
            byte[] damaged = [.. bytes];
            damaged[bit / 8] ^= (byte)(1 << (bit % 8));
            Assert.Throws<InvalidDataException>(() => EntryCodec.Decode(damaged));
        }
    }

    [Fact]
    public void A_restart_begins_a_stream_and_records_come_back_in_order_across_days()
    {
        List<IntervalRecord> records = Hours(50);
        Append(records[..90]);
        Append(records[90..]);

        IntervalRecord[] read =
        [
            .. new StoreReader(_scratch.Root, _warnings.Add).Records().Select(record => record.Unpack()),
        ];

        Assert.Equal(Logs.Every(900, 200), read.Select(record => record.StartUtc));
        IEnumerable<EntryId> Run(int first, int count) =>
            Enumerable.Range(1, count).Select(sequence => new EntryId("node", read[first].Id.Stream, sequence));
        Assert.Equal([.. Run(0, 90), .. Run(90, 110)], read.Select(record => record.Id));
        Assert.NotEqual(read[0].Id.Stream, read[90].Id.Stream);
        Assert.Empty(_warnings);
    }

    [Fact]
    public void The_outbox_offers_what_was_not_marked_sent_even_after_a_restart()
    {
        Append(Hours(2));
        Assert.Equal([1, 2, 3, 4, 5, 6, 7, 8], Traffic.Drain(new(new(_scratch.Root), _warnings.Add, _warnings.Add)));
        Append(Hours(1));

        Outbox restarted = new(new(_scratch.Root), _warnings.Add, _warnings.Add);

        Assert.Equal(4, restarted.Backlog);
        Assert.Equal([1, 2, 3, 4], Traffic.Drain(restarted));
    }

    [Fact]
    public void Entries_that_are_taken_together_stay_unsent_until_each_is_marked()
    {
        Append(Hours(2));
        Outbox outbox = new(new(_scratch.Root), Assert.Fail, Assert.Fail);
        long[] Waiting() => [.. outbox.Next(4).Select(entry => entry.Sequence)];
        UnsentEntry[] taken = outbox.Next(4);
        Assert.Equal([1, 2, 3, 4], Waiting());

        outbox.MarkSent(taken[0]);
        outbox.HoldBack(taken[1]);
        outbox.HoldBack(taken[2]);

        Assert.Equal([4, 5, 6, 7], Waiting());
        Traffic.Drain(outbox);
        outbox.RetryHeldBack();
        Assert.Equal([2, 3], Waiting());
        Array.ForEach(outbox.Next(4), outbox.MarkSent);
        Assert.Empty(Waiting());
        Assert.Equal(0, outbox.Backlog);
    }

    [Fact]
    public void An_entry_that_is_held_back_blocks_no_other_and_stays_unsent_across_a_restart()
    {
        Append(Hours(2));
        Outbox outbox = new(new(_scratch.Root), Assert.Fail, Assert.Fail);
        Traffic.Drain(outbox, most: 2);
        UnsentEntry third = outbox.Next(1)[0];
        outbox.HoldBack(third);
        outbox.HoldBack(outbox.Next(1)[0]);
        Assert.Equal([5, 6, 7, 8], Traffic.Drain(outbox));

        Outbox restarted = new(new(_scratch.Root), Assert.Fail, Assert.Fail);

        Assert.Equal((2, 2, 1), (restarted.Backlog, restarted.HeldBack, restarted.UnsentIn(new(third.Stream, 4, 8))));
        Assert.Empty(Traffic.Drain(restarted));
        restarted.RetryHeldBack();
        Assert.Equal([3, 4], Traffic.Drain(restarted));
        Assert.Equal(0, new Outbox(new(_scratch.Root), Assert.Fail, Assert.Fail).Backlog);
    }

    [Fact]
    public void A_newer_store_is_refused_untouched()
    {
        _scratch.Write("store.json", """{"format": 99}""");
        Assert.Contains("Upgrade", Assert.Throws<InputException>(() => Append(Hours(1))).Message);
        Assert.Equal([_scratch["store.json"]], Directory.GetFileSystemEntries(_scratch.Root));
    }

    [Fact]
    public void A_summary_has_null_for_what_was_not_observed()
    {
        Recorded log = Recorded.Import(Logs.RtlPower(Logs.Every(10, 4), (sweep, step) => step == 0 ? double.NaN
                : sweep == 0 ? -30
                : -50));
        Assert.Contains(
            "\"occupancy_pct\":[null,25,25",
            System.Text.Encoding.UTF8.GetString(SummaryPayload.Of(log.Records[0]).ToJson())
        );
    }

    [Fact]
    public void Reconnection_waits_at_most_15_seconds_in_the_first_minutes() =>
        Assert.All(Enumerable.Range(1, 2000), failures =>
            Assert.InRange(Backoff.Delay(failures, TimeSpan.FromMinutes(9), chance: 1).TotalSeconds, 0.5, 15)
        );

    internal static List<IntervalRecord> Hours(int hours) =>
        Recorded.OneChannel(hours * 3600, 10, s => s % 100 < 30 ? -30.25 : -50).Records;

    private void Append(IEnumerable<Entry> entries)
    {
        using var store = StoreWriter.ForNode(new(_scratch.Root), "node", _warnings.Add);
        entries.ToList().ForEach(entry => store.Add(entry));
        store.Flush();
    }
}
