using System.IO.Compression;
using System.IO.Hashing;
using System.Text.Json;
using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Core.Records.Figures;
using EdgeOccupancy.Messaging;

namespace EdgeOccupancy.UnitTests;

/// <summary>
/// An hour in which a product masks a channel all the time. A stronger user is on for 360 s of the first quarter, which
/// is a tenth of the hour.
/// </summary>
public class MaskedTimeTests
{
    private static readonly IntervalRecord[] Hour =
    [
        Quarter(0, busy: 360),
        Quarter(1, 0),
        Quarter(2, 0),
        Quarter(3, 0),
    ];

    [Fact]
    public void Intervals_with_no_observation_keep_their_weight() =>
        AssertTenth(Recorded.Of(Hour).Channels.Single().Total);

    [Fact]
    public void A_roll_up_keeps_it_and_so_do_its_joined_records()
    {
        RollUp stored = RollUpCodec.Unpack(RollUpCodec.Pack(RollUpMaker.Of(Logs.Start, [], Hour)));

        AssertTenth(stored.Channels.Single().Figures.Alone);
        AssertTenth(stored.Bands.Single().Figures.Following);
        Assert.Equal([540, 900, 900, 900], stored.Steps.Select(step => step.Bands[0].Figures.Alone.Occupancy.MaskedS));
        AssertTenth(Recorded.Of(stored.Records.Select(packed => packed.Unpack())).Channels.Single().Total);
    }

    [Fact]
    public void A_released_hub_stops_reading_a_roll_up_before_it()
    {
        PackedRollUp packed = RollUpCodec.Pack(RollUpMaker.Of(Logs.Start, [], Hour));
        Chunk chunk = packed.Chunks.Single();

        Tally read = RollUpCodec
            .Unpack(packed with { Chunks = [chunk with { Bytes = CutToItsLength(chunk.Bytes) }] })
            .Channels.Single()
            .Figures.Alone;

        Assert.Equal((360, 360, 0), (read.Occupancy.CoveredS, read.Occupancy.BusyS, read.Occupancy.MaskedS));
        Assert.Equal(double.NaN, read.MeanOf(ChannelFigures.Masked).PerLook);
    }

    [Fact]
    public void Records_that_were_made_without_the_figure_do_not_count_as_0()
    {
        IntervalRecord older = With(Quarter(1, busy: 900), each => each with { Sums = default });

        Assert.Equal(double.NaN, Recorded.Of([older]).Channels[0].Total.MeanOf(ChannelFigures.Masked).PerLook);
        Assert.Equal(0.6, Recorded.Of([Hour[0], older]).Channels[0].Total.MeanOf(ChannelFigures.Masked).PerLook, 1e-9);
    }

    [Fact]
    public void Every_figure_has_a_place_a_key_and_a_column_of_its_own()
    {
        Assert.Distinct(ChannelFigures.All.Select(figure => figure.Key));
        Assert.Distinct(ChannelFigures.All.Select(figure => figure.Column));
        Assert.Equal(ChannelFigures.Count, ChannelFigures.All.Count(figure => figure.Key is >= 12 and <= 63));
    }

    [Fact]
    public void A_summary_gives_the_least_occupancy_or_none()
    {
        static JsonElement Summary(IntervalRecord record) => JsonElement.Parse(SummaryPayload.Of(record).ToJson());

        Assert.Equal(40, Summary(Hour[0]).GetProperty("occupancy_pct")[0].GetDouble());
        Assert.Equal(JsonValueKind.Null, Summary(Hour[1]).GetProperty("occupancy_pct")[0].ValueKind);
        Assert.Equal(Logs.FirstHz, Summary(Hour[1]).GetProperty("flagged_hz").GetProperty("masked")[0].GetInt64());
    }

    [Fact]
    public void The_busy_hour_counts_the_intervals_that_were_masked_throughout()
    {
        IntervalRecord[] hour = [Quarter(0, 900), Quarter(1, 0), Quarter(2, 900), Quarter(3, 900)];

        Occupancy busiest = Recorded.Of(hour).Channels.Single().BusyHour.Occupancy;

        Assert.Equal(75, busiest.Percent, 1e-6);
        Assert.Equal(100, busiest.Interval95().HighPct, 1e-6);
    }

    [Fact]
    public void The_report_does_not_take_it_for_spill()
    {
        IntervalRecord masked = Quarter(0, busy: 360);
        ChannelRecord idle = Recorded.OneChannel(900, 1, _ => -60).Records[0].Hops[0].Channels[0];
        ChannelRecord[] both = [masked.Hops[0].Channels[0], idle with { FrequencyHz = idle.FrequencyHz + 25_000 }];

        string findings = string.Join(
            ' ',
            new Asked([masked with { Hops = [masked.Hops[0] with { Channels = both }] }]).Reported().Findings
        );

        Assert.Contains("The average channel was busy 20.0\u00A0% of the time.", findings, StringComparison.Ordinal);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void The_SQL_views_flag_it_and_give_the_weight_for_a_mean()
    {
        using Archive hub = new(onPostgres: true);
        hub.Add(Hour.Select((record, k) => record with { Id = new(Archive.Node, Past.Stream, k + 1) }));
        hub.Upkeep(Logs.Start.AddDays(1));
        const string Mean = "sum(occupancy_pct * looked_at_s) / sum(looked_at_s), sum(looked_at_s)";

        Assert.Equal(["4"], hub.Query("select count(*) from edgeocc.occupancy where 'masked' = any (flags)"));
        Assert.All(["occupancy", "occupancy_hourly", "occupancy_daily"], view =>
            Assert.Equal(["10,3600"], hub.Query($"select {Mean} from edgeocc.{view}"))
        );
    }

    private static void AssertTenth(Tally total)
    {
        Assert.Equal(10, total.Occupancy.Percent, 1e-6);
        Assert.Equal(360, total.Occupancy.CoveredS, 1e-6);
        Assert.Equal(100, total.Occupancy.Interval95().HighPct, 1e-6);
        Assert.Equal(double.NaN, total.MeanTransmissionS);
        Assert.Equal(0.9, total.MeanOf(ChannelFigures.Masked).PerLook, 1e-9);
    }

    /// <summary>A part with only as much content as its head says, which is all that a released hub inflates.</summary>
    private static byte[] CutToItsLength(byte[] part)
    {
        byte[] plain = new byte[BitConverter.ToInt32(part, 1)];
        using DeflateStream inflate = new(new MemoryStream(part[5..^4]), CompressionMode.Decompress);
        inflate.ReadExactly(plain);
        using MemoryStream cut = new();
        cut.Write(part.AsSpan(0, 5));
        using (DeflateStream deflate = new(cut, CompressionLevel.Fastest, leaveOpen: true))
        {
            deflate.Write(plain);
        }
        return [.. cut.ToArray(), .. Crc32.Hash(cut.ToArray())];
    }

    private static IntervalRecord Quarter(int index, int busy)
    {
        IntervalRecord whole = Recorded.OneChannel(900, 1, _ => busy > 0 ? -20 : -60).Records[0];
        return With(whole with { StartUtc = Logs.Start.AddSeconds(900 * index) }, channel =>
            channel with
            {
                Busy = busy,
                Sums = MaskedLooks.Sums(900 - busy),
                Levels = busy > 0 ? new(-20, (int[])[busy]) : default,
                Flags = Quality.Masked | Quality.Intermod,
            }
        );
    }

    private static IntervalRecord With(IntervalRecord record, Func<ChannelRecord, ChannelRecord> change) =>
        record with
        {
            Hops = [record.Hops[0] with { Channels = [change(record.Hops[0].Channels[0])] }],
        };
}
