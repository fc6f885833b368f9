using System.Text;
using static EdgeOccupancy.Testing.AirScene;

namespace EdgeOccupancy.UnitTests;

[Trait("Speed", "Slow")]
public class SpillTests
{
    private static readonly string[] Kinds = ["voice", "fsk", "psk", "tdma"];

    [Theory]
    [InlineData(16)]
    [InlineData(400)]
    public void Skirts_are_occupancy_but_no_own_use(int channels)
    {
        AirScene scene = new([
            "phase_noise_dbc -98",
            .. Kinds.Select((kind, k) => Signal(kind, Hz(1 + (4 * k)), 42, Every(1, 0.5))),
        ]);

        IReadOnlyList<ChannelSummary> found = new AirRun(scene, channels).For(10).Channels();

        Assert.Equal(
            [Hz(1), Hz(5), Hz(9), Hz(13)],
            found.Where(each => each.InUse).Select(each => (double)each.Channel.FrequencyHz)
        );
        Assert.Equal(50, found[10].Total.Occupancy.Percent, 10.0);
        Assert.Equal((0, true), (found[10].Total.OwnPct, found[10].Flags.HasFlag(Quality.Spill)));
        Assert.False(found[9].Flags.HasFlag(Quality.Spill));
    }

    [Theory]
    [InlineData("voice", 0)]
    [InlineData("fsk", 0)]
    [InlineData("psk", 0)]
    [InlineData("fsk", 800)]
    public void A_user_20_dB_under_its_neighbour_is_found_in_its_own_channel(string strongKind, double offHz)
    {
        string[] Pair(string weakKind, int k) =>
            [Signal(strongKind, Hz(10 + (130 * k)) + offHz, 45), Signal(weakKind, Hz(11 + (130 * k)), 25)];

        IReadOnlyList<ChannelSummary> found = new AirRun(new(Kinds[..3].SelectMany(Pair)), 400).For(20).Channels();

        Assert.All([11, 141, 271], channel => Assert.InRange(found[channel].Total.OwnPct, 97, 100));
        Assert.Equal(6, found.Count(each => each.InUse));
    }

    /// <summary>
    /// PSK with a roll-off of 0.35 holds 99 % of its power within 1.17 times its symbol rate, of 0.72 widths.
    /// </summary>
    [Theory]
    [InlineData(25_000, 0)]
    [InlineData(75_000, 2)]
    [InlineData(200_000, 6)]
    public void A_wide_signal_owns_the_channels_within_its_occupied_bandwidth(double widthHz, int eachSide)
    {
        IReadOnlyList<ChannelSummary> found = new AirRun(new(Signal("psk", Hz(50), 48, widthHz: widthHz)), 400)
            .For(20)
            .Channels();

        Assert.All(Enumerable.Range(50 - eachSide, (2 * eachSide) + 1), k =>
            Assert.InRange(found[k].Total.OwnPct, 95, 100)
        );
        Assert.All(found.Where((_, k) => Math.Abs(k - 50) > eachSide + 1), each =>
            Assert.InRange(each.Total.OwnPct, 0, 1.5)
        );
        Assert.Contains(found, each => each.Total.Occupancy.Percent > 50 && each.Total.OwnPct < 5);
    }

    [Theory]
    [InlineData(3125, 0)]
    [InlineData(6250, double.NaN)]
    public void A_log_tells_spill_only_when_its_steps_are_fine_enough(double stepHz, double neighbourOwnPct)
    {
        // A peak on 440.1 MHz that falls by 4.5 dB a kilohertz, down to the noise.
        double Level(int step) => Math.Max(-60, -4.5e-3 * Math.Abs(Hz(-0.5) + ((step + 0.5) * stepHz) - Hz(8)));
        string levels = string.Join(", ", Enumerable.Range(0, (int)(400_000 / stepHz)).Select(Level));
        string log = string.Concat(
            Enumerable
                .Range(0, 9)
                .Select(s => $"2026-03-01, 00:00:0{s}.000001, {Hz(-0.5)}, {Hz(31.5)}, {stepHz:0.00}, 20, {levels}\n")
        );
        Band band = Band.Parse("440M:440.3875M:12.5k", ThresholdRule.Default);

        IReadOnlyList<ChannelSummary> found = Recorded
            .Import(Encoding.UTF8.GetBytes(log), Recorded.Options() with { Bands = [band] })
            .Channels;

        Assert.Equal((100, neighbourOwnPct), (found[9].Total.Occupancy.Percent, found[9].Total.OwnPct));
        Assert.Equal(double.IsNaN(neighbourOwnPct) ? 3 : 1, found.Count(each => each.InUse));
    }

    [Fact]
    public void Own_use_merges_by_covered_time_and_is_empty_where_a_record_or_the_threshold_cannot_tell_it()
    {
        IntervalRecord half = Recorded.OneChannel(900, 1, s => s < 450 ? -30 : -50).Records[0];
        IntervalRecord With(int quarter, int? spill) =>
            half with
            {
                StartUtc = half.StartUtc.AddMinutes(15 * quarter),
                Hops =
                [
                    half.Hops[0] with
                    {
                        TellsSpill = spill is not null,
                        Channels = [half.Hops[0].Channels[0] with { Spill = spill ?? 0 }],
                    },
                ],
            };

        Recorded told = Recorded.Of([With(0, 450), With(1, 90)]);
        Assert.Equal(20, told.Channels[0].Total.OwnPct, 1e-9);
        Assert.Equal(
            double.NaN,
            new Summary(told.Timeline(thresholdDb: -35), TimeZoneInfo.Utc).Channels[0].Total.OwnPct
        );
        ChannelSummary mixed = Recorded.Of([With(0, 450), With(1, null)]).Channels[0];
        Assert.Equal((double.NaN, 50, true), (mixed.Total.OwnPct, mixed.Total.Occupancy.Percent, mixed.InUse));
    }
}
