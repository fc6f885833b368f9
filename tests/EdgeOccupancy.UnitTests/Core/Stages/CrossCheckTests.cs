using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Receivers;
using static EdgeOccupancy.Testing.AirScene;

namespace EdgeOccupancy.UnitTests;

[Trait("Speed", "Slow")]
public class CrossCheckTests
{
    /// <summary>Two masts above the band, whose product at 2A - B falls on channel 40, 20 dB over the noise.</summary>
    private static readonly string[] Masts =
    [
        $"intercept_dbfs {NoiseDbfs + 110}",
        Signal("fsk", Hz(40) + 10e6, 80),
        Signal("voice", Hz(40) + 20e6, 80),
    ];

    [Theory]
    [InlineData(92, 6)]
    [InlineData(92, 25)]
    [InlineData(600, 6)]
    [InlineData(600, 25)]
    public void A_user_on_the_frequency_of_a_spur_survives_whether_weaker_or_stronger(int channels, double overSpurDb)
    {
        string spur = $"spur {Hz(40) - PlanOf(channels).Hops[0].CenterHz} {NoiseDbfs + 16}";
        AirScene scene = new(spur, Signal("fsk", Hz(40), 4 + overSpurDb, Every(5, 2, firstS: 0.7)));

        AirRun run = new AirRun(scene, channels).For(40);

        Assert.Equal(40, run.Channel(40, fromS: 10).Total.OwnPct, 3.0);
        Assert.True(run.Channel(40).Flags.HasFlag(Quality.Ghost));
        Assert.Empty(run.Judge(fromS: 10).InUse);
    }

    [Theory]
    [InlineData(92, 0.02, 3.1)]
    [InlineData(92, 0.3, 1.27)]
    [InlineData(600, 0.05, 2.9)]
    [InlineData(600, 0.02, 0.069)]
    public void Short_transmissions_that_one_tuning_happens_to_see_are_all_counted(
        int channels,
        double onS,
        double periodS
    )
    {
        int[] used = [.. Enumerable.Range(1, 8).Select(k => 10 * k)];
        AirScene scene = new(
            used.Select(k => Signal("fsk", Hz(k), 20, Every(periodS, onS, firstS: 0.0137 * k).Take(500)))
        );
        SeenBusy seen = new();

        IReadOnlyList<ChannelSummary> found = new AirRun(scene, channels) { LookWatchers = [seen] }
            .For(20)
            .Channels();

        Assert.All(used, k => Assert.InRange(found[k].Total.Busy, Math.Max(1, seen.Busy[Hz(k)]), long.MaxValue));
        Assert.Empty(Haunted(found));
    }

    [Fact]
    public void Signals_that_fade_or_come_in_slots_are_taken_for_no_ghost()
    {
        AirScene scene = new(
            Enumerable
                .Range(1, 20)
                .Select(k => $"signal {(k % 2 == 0 ? "tdma" : "voice")} {Hz(25 * k)} {NoiseDbfs + 6 + k} 12500 {3 * k}")
        );

        IReadOnlyList<ChannelSummary> found = new AirRun(scene, 600).For(100).Channels();

        Assert.Equal(20, found.Count(each => each.Total.OwnPct > 30));
        Assert.Empty(Haunted(found));
    }

    [Theory]
    [InlineData("noise_lsb 2")]
    [InlineData("noise_lsb 0\nback_noise_lsb 2")]
    [Trait("Suite", "Release")]
    public void In_a_quarter_of_an_hour_no_weak_user_or_skirt_is_taken_for_a_product(string noise)
    {
        string[] kinds = ["voice", "fsk", "psk"];
        IEnumerable<string> weak = Enumerable.Range(0, 12).Select(k => Signal(kinds[k % 3], Hz(20 * k), 4 + k));
        IEnumerable<string> strong = Enumerable
            .Range(0, 9)
            .Select(k => Signal(kinds[k % 3], Hz(300 + (150 * k)), 28 + (2 * k)));

        IReadOnlyList<ChannelSummary> found = new AirRun(new([noise, .. weak, .. strong])).For(900).Channels();

        Assert.Empty(Haunted(found));
    }

    [Theory]
    [InlineData(92, 7)]
    [InlineData(600, 7)]
    [InlineData(598, 7.2)]
    [InlineData(597, 7.3)]
    [InlineData(596, 7.4)]
    [InlineData(595, 7.5)]
    public void A_mixing_product_is_taken_out_and_a_user_on_top_of_it_is_not(int channels, double firstS)
    {
        AirScene scene = new([.. Masts, Signal("voice", Hz(40), 32, Every(10, 2, firstS))]);

        AirRun run = new AirRun(scene, channels).For(30);

        Assert.Equal(20, run.Channel(40, fromS: 10).Total.OwnPct, 2.0);
        Assert.True(run.Channel(40).Flags.HasFlag(Quality.Intermod));
        Assert.Empty(run.Judge(fromS: 10).FalseUsers);
    }

    [Theory]
    [InlineData(92, 0.023)]
    [InlineData(92, 0.030)]
    [InlineData(600, 0.023)]
    [InlineData(600, 0.030)]
    public void A_DMR_handheld_is_kept_though_a_change_of_gain_takes_as_long_as_its_slot(int channels, double regainS)
    {
        AirScene scene = new($"regain_s {regainS}", Signal("tdma", Hz(40), 25));

        ChannelSummary found = new AirRun(scene, channels).For(30).Channel(40);

        // It sends for 27.5 ms in 60, and a look of up to 4 ms that touches a burst is busy.
        Assert.InRange(found.Total.OwnPct, 43, 56);
        Assert.Empty(Haunted([found]));
    }

    [Fact]
    public void A_steady_user_under_a_product_is_kept()
    {
        ChannelSummary found = new AirRun(new([.. Masts, Signal("voice", Hz(40), 17)]), 600).For(30).Channel(40);

        Assert.InRange(found.Total.OwnPct, 99, 100);
    }

    [Fact]
    public void Levels_are_the_same_in_every_tuning_and_after_every_gain_check()
    {
        int[] used = [0, 70, 140, 151, 152, 300, 599];
        AirScene scene = new(["droop_db 3", .. used.Select(k => $"emitter {Hz(k)} -30.5 0")]);

        AirRun run = new AirRun(scene, 600).For(30);

        // They stay from -32 to -30 dBFS, though the passband takes up to 3 dB and a check 7 dB.
        var levels = run.Records[^1]
            .Hops.SelectMany(hop => hop.Channels)
            .Where(channel => channel.Busy > 10)
            .Select(channel => channel.Levels);
        Assert.Equal(used.Length, levels.Count());
        Assert.All(levels, each =>
            Assert.Equal((0, each.CountAbove(-200)), (each.CountAbove(-30), each.CountAbove(-32)))
        );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(16)]
    [InlineData(152)]
    [InlineData(304)]
    [InlineData(1000)]
    [InlineData(2000)]
    public void Every_channel_is_seen_once_in_each_tuning_from_centres_apart_and_at_little_cost(int channels)
    {
        HopPlan plan = PlanOf(channels);

        foreach (Channel channel in plan.Bands[0].Channels)
        {
            long[] centersHz =
            [
                .. plan.Tunings().Select(hops => hops.Single(hop => hop.Channels.Contains(channel)).CenterHz).Order(),
            ];
            Assert.All(centersHz.Zip(centersHz[1..]), pair => Assert.InRange(pair.Second - pair.First, 37_500, 2e6));
            Assert.All(centersHz, hz =>
                Assert.InRange(Math.Abs(hz - channel.FrequencyHz), StepHz / 2, 0.425 * plan.SampleRateHz)
            );
        }
        Assert.InRange(plan.AllHops().Length, 3 * plan.Hops.Count, 3.12 * plan.Hops.Count);
    }

    [Fact]
    public void In_a_recording_a_mirror_image_is_kept_and_flagged_and_a_real_twin_is_not_flagged()
    {
        ChannelSummary Below(Func<int, bool> isTwinOn)
        {
            var samples = Signals
                .Noise(500_000, -60, seed: 3)
                .WithTone(0.2, -10, n => n < 250_000)
                .WithTone(-0.2, -45, isTwinOn);
            Recorded recorded = Recorded.Import(
                samples.Encode("cs16"),
                new([], ThresholdRule.Default, 900),
                "x_440M_250k.cs16"
            );
            return recorded.Channels.Single(each => each.Channel.FrequencyHz == 439_950_000);
        }

        ChannelSummary image = Below(n => n < 250_000);
        Assert.Equal((50, true), (Math.Round(image.Total.Occupancy.Percent), image.Flags.HasFlag(Quality.Ghost)));
        Assert.False(Below(n => n > 200_000).Flags.HasFlag(Quality.Ghost));
    }

    private static IEnumerable<string> Haunted(IEnumerable<ChannelSummary> found) =>
        found
            .Where(each => (each.Flags & (Quality.Ghost | Quality.Intermod)) != 0)
            .Select(each => $"{each.Channel.FrequencyHz} {each.Flags}");

    private static HopPlan PlanOf(int channels) =>
        new ReceiverSettings().Plan(
            [new(new("band"), Band.Raster(Hz(0), Hz(channels - 1), StepHz), ThresholdRule.Default)],
            null,
            crossCheck: true
        );

    /// <summary>Counts what was busy before the cross-check took anything out.</summary>
    private sealed class SeenBusy : IMarker
    {
        public Dictionary<double, long> Busy { get; } = [];

        public void Examine(Look look)
        {
            foreach (GroupLevels levels in look.Groups.Where(_ => look.Time < Logs.Start.AddSeconds(20)))
            {
                foreach (var (k, channel) in levels.Group.Channels.Index())
                {
                    Busy[channel.FrequencyHz] =
                        Busy.GetValueOrDefault(channel.FrequencyHz) + (levels.IsBusy(k) ? 1 : 0);
                }
            }
        }
    }
}
