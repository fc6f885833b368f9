using System.Globalization;
using EdgeOccupancy.Core.Records.Encoding;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Hub.Storing.Embedded;
using EdgeOccupancy.Hub.Storing.Postgres;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.UnitTests;

[Trait("Needs", "Servers")]
public sealed class FleetStoreTests : IDisposable
{
    private static readonly DateTime Now = Logs.Start.AddDays(9);

    private readonly Scratch _scratch = new();

    /// <summary>Busy for the first quarter of each interval.</summary>
    private static IntervalRecord Record { get; } = Recorded.OneChannel(900, 1, s => s < 225 ? -20 : -60).Records[0];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Entries_in_any_order_and_repeated_read_as_on_the_node(bool onPostgres)
    {
        // Two streams that overlap in time, and a boot whose clock was a year behind until a correction came.
        List<Arrival> sent = [.. OnNode(Logs.Every(900, 600).Select(At))];
        DateTime boot = Logs.Start.AddHours(100);
        sent.AddRange(
            OnNode([
                .. Enumerable
                    .Range(0, 30)
                    .Select(k =>
                        At(Logs.Start.AddYears(-1).AddSeconds(900 * k)) with
                        {
                            Clock = new(ClockSource.Unsynchronised, "boot", 900 * k),
                        }
                    ),
                new ClockCorrection("boot", boot, 27_000, Trusted: true),
                At(Logs.Start.AddHours(3)) with
                {
                    Clock = new(ClockSource.Unsynchronised, "never corrected"),
                },
            ])
        );
        Arrival[] arriving = [.. sent, .. sent];
        new Random(1).Shuffle(arriving);
        using Postgres? server = onPostgres ? new() : null;
        IFleetStore Open() =>
            server is null
                ? new EmbeddedStore(_scratch["hub"], collects: true, Assert.Fail)
                : new PostgresStore(Database.ParseAddress(server.Url));
        using (IFleetStore first = Open())
        {
            int added = arriving[..500].Chunk(37).Sum(batch => first.Add(batch, Now));
            (first as EmbeddedStore)?.FileInbox();
            Assert.Equal(sent.Count, added + arriving[500..].Chunk(37).Sum(batch => first.Add(batch, Now)));
        }

        using IFleetStore store = Open();

        Assert.Equal(0, store.Add(sent, Now));
        var (node, hub) = (new StoreReader(_scratch["node"], Assert.Fail), FleetReader.Open(store, "n"));
        static (DateTime, EntryId)[] Read(IEnumerable<PackedRecord> records) =>
            [.. records.Select(packed => (packed.StartUtc, packed.Unpack().Id))];
        Assert.Equal(631, hub.Records().Count());
        Assert.Equal(Read(node.Records()), Read(hub.Records()));
        Assert.Equal(16, hub.Records(boot.AddHours(1), boot.AddHours(3)).Count());
        Assert.Equal(
            Read(node.Records(boot.AddHours(1), boot.AddHours(3))),
            Read(hub.Records(boot.AddHours(1), boot.AddHours(3)))
        );
        if (server is not null)
        {
            Assert.Equal(
                node.Records()
                    .Select(packed =>
                        $"n,{UtcTime.UnixS(packed.StartUtc)},{Logs.FirstHz.ToString(CultureInfo.InvariantCulture)},25"
                    ),
                server.Query(
                    "select node, extract(epoch from time)::bigint, frequency_hz, "
                        + "occupancy_pct from edgeocc.occupancy order by time"
                )
            );
            Assert.Equal(
                ["30"],
                server.Query("select count(*) from edgeocc.occupancy where 'clock_corrected' = any (flags)")
            );
            store.Add(
                [
                    ArrivalOf(
                        Record with
                        {
                            Id = new("dead", sent[0].Entry.Id.Stream, 1),
                            Hops = [new() { Channels = [new() { FrequencyHz = 1, Name = "" }] }],
                        }
                    ),
                ],
                Now
            );
            Assert.Equal(
                ["t,0"],
                server.Query("select occupancy_pct is null, covered_s from edgeocc.occupancy where node = 'dead'")
            );
            HopRecord hop = Record.Hops[0];
            ChannelRecord spilt = hop.Channels[0] with
            {
                Spill = hop.Channels[0].Busy / 5,
                Flags = Quality.Spill | Quality.Ghost,
            };
            HopRecord[] hops = [hop with { TellsSpill = true, Channels = [spilt] }];
            store.Add([ArrivalOf(Record with { Id = new("near", sent[0].Entry.Id.Stream, 1), Hops = hops })], Now);
            Assert.Equal(
                ["n,,f", "near,20,t"],
                server.Query(
                    "select distinct node, round(own_pct), "
                        + "flags @> '{spill,ghost}' from edgeocc.occupancy where node like 'n%' order by 1"
                )
            );
            server.Query("insert into edgeocc.additions (version) values (99)");
            Open().Dispose();
            server.Query("insert into edgeocc.migrations (version) values (99)");
            Assert.Contains("later release", Assert.Throws<InputException>(Open).Message);
        }
    }

    [Fact]
    public void A_power_cut_at_any_point_loses_nothing_that_was_acknowledged()
    {
        PowerCutDisk disk = new();
        List<int> acknowledgedAt = [];
        Arrival[] sent = [.. OnNode(Logs.Every(3600, 12).Select(At))];
        using (EmbeddedStore store = new(_scratch["hub"], collects: true, Assert.Fail, disk))
        {
            foreach (var (k, arrival) in sent.Index())
            {
                store.Add([arrival], Now);
                acknowledgedAt.Add(disk.Steps);
                if (k % 4 == 3)
                {
                    store.FileInbox();
                }
            }
        }
        Random random = new(1);
        for (int cut = acknowledgedAt[0]; cut <= disk.Steps; cut++)
        {
            disk.Survivor(cut, random, _scratch["hub"], _scratch[$"{cut}"]);
            using EmbeddedStore after = new(_scratch[$"{cut}"], collects: true, Assert.Fail);
            int held = FleetReader.Open(after, "n").Records().Count();
            Assert.InRange(held, acknowledgedAt.Count(steps => steps <= cut), sent.Length);
            Assert.Equal(sent.Length - held, after.Add(sent, Now));
            after.FileInbox();
            Assert.Equal(
                sent.Select(arrival => arrival.Bytes),
                FleetReader.Open(after, "n").Records().Select(packed => packed.Bytes)
            );
        }
    }

    [Fact]
    public void Coverage_counts_missing_time_and_a_record_from_the_future_is_not_the_latest()
    {
        // 24 hours of which the seventh to twelfth are missing.
        Holding holding = OnNode([.. Logs.Every(900, 96).Where((_, k) => k / 24 != 1).Select(At), At(Now.AddYears(5))])
            .Aggregate(Holding.Empty, (sum, arrival) => sum.With(arrival, Now));

        Assert.Equal(Logs.Start.AddMinutes(95 * 15), holding.LastUtc);
        Assert.Equal(75, holding.CoveredPct(Logs.Start.AddDays(1)), 0.1);
        Assert.Equal(50, holding.CoveredPct(Logs.Start.AddHours(36.25)), 0.1);
        Assert.Equal(0, holding.CoveredPct(Now));
    }

    [Fact]
    public void The_fixture_of_the_first_format_opens()
    {
        using EmbeddedStore store = new(Repository.PathOf("tests/fixtures/hub-1"), collects: false, Assert.Fail);

        Assert.Equal(
            Logs.Every(900, 3),
            FleetReader.Open(store, "n").Records().Select(packed => packed.Unpack().StartUtc)
        );
        Assert.Equal("[measurement]\nmargin_db = 8", new Hub.Fleet.Ledger(store).Refresh().Wanted["n"].Toml);
    }

    internal static Arrival ArrivalOf(Entry entry) => new(entry, EntryCodec.Encode(entry));

    private static IntervalRecord At(DateTime startUtc) => Record with { StartUtc = startUtc };

    /// <summary>One run, which is one stream.</summary>
    private Arrival[] OnNode(IEnumerable<Entry> entries)
    {
        using var store = StoreWriter.ForNode(new(_scratch["node"], new CountingDisk()), "n", Assert.Fail);
        Arrival[] sent =
        [
            .. entries.Select(store.Add).Select(stored => new Arrival(EntryCodec.Decode(stored.Bytes), stored.Bytes)),
        ];
        store.Flush();
        return sent;
    }
}
