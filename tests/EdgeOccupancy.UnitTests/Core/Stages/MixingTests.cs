using EdgeOccupancy.Core.Analysis.Emitters;

namespace EdgeOccupancy.UnitTests;

/// <summary>The checks at a lower gain, on plans of one hop (8 channels) and of two (160).</summary>
[Trait("Speed", "Slow")]
public class MixingTests
{
    private const int Used = 3;

    /// <summary>DMR, TETRA, GSM and DECT, then rhythms of no standard, down to a steady user who drops out briefly.</summary>
    private static readonly (double PeriodS, double OnS)[] Rhythms =
    [
        (0.060, 0.0275),
        (0.05667, 0.01417),
        (0.004615, 0.0023),
        (0.010, 0.005),
        (0.100, 0.020),
        (0.200, 0.100),
        (0.215, 0.030),
        (0.130, 0.110),
        (0.075, 0.070),
    ];

    public static TheoryData<int, int> PlansAndDelaysMs { get; } =
        new MatrixTheoryData<int, int>([8, 160], [1, 3, 10, 17, 23, 27, 30, 34, 45, 60, 83, 94, 100]);

    [Theory]
    [MemberData(nameof(PlansAndDelaysMs))]
    public void No_rhythm_passes_for_a_product(int channels, int regainMs)
    {
        foreach (var (periodS, onS) in Rhythms)
        {
            LevelRun run = new LevelRun(channels, at => at.Channel == Used && at.AtS % periodS < onS ? User(at) : null)
            {
                RegainS = regainMs / 1000.0,
            }.For(60);

            Tally found = run.Recorded.Channels[Used].Total;
            Assert.Equal((periodS, 0.0), (periodS, found.Occupancy.MaskedS));
            Assert.Equal(100 * onS / periodS, found.Occupancy.Percent, 5.0);
        }
    }

    [Theory]
    [MemberData(nameof(PlansAndDelaysMs))]
    public void A_DMR_handheld_is_not_flagged(int channels, int regainMs)
    {
        LevelRun run = new LevelRun(channels, at => at.Channel == Used && IsInSlot(at) ? User(at) : null)
        {
            RegainS = regainMs / 1000.0,
        }.For(60);

        Assert.False(run.Recorded.Channels[Used].Flags.HasFlag(Quality.Intermod));
    }

    [Theory]
    [InlineData(8, 3)]
    [InlineData(8, 30)]
    [InlineData(160, 3)]
    [InlineData(160, 30)]
    [InlineData(160, 100)]
    public void Under_a_steady_product_a_channel_is_neither_busy_nor_idle(int channels, int regainMs)
    {
        LevelRun run = new LevelRun(channels, at => at.Channel == Used ? Product(at) : null)
        {
            RegainS = regainMs / 1000.0,
            IntervalS = 60,
        }.For(119);

        ChannelSummary found = Recorded.Of(run.Recorded.Records.Skip(1)).Channels[Used];
        Assert.Equal((0, double.NaN, 0), (found.Total.Observations, found.Total.Occupancy.Percent, found.CoveredPct));
        Assert.Equal(["gap", "intermod", "masked"], found.Flags.Names());
    }

    [Fact]
    public void A_weak_user_under_a_product_that_comes_and_goes_lies_within_the_interval()
    {
        // The product is there for 40 % of the time, and the user is in the clear for 15 %.
        static double? Level(Moment at) =>
            at.AtS % 10 < 4 ? Product(at)
            : at.AtS % 10 < 5.5 ? 8 + at.GainDb
            : null;
        static double? OnChannel(Moment at) => at.Channel == Used ? Level(at) : null;

        LevelRun run = new LevelRun(160, OnChannel) { IntervalS = 100 }.For(199.9);

        ChannelSummary found = Recorded.Of(run.Recorded.Records.Skip(1)).Channels[Used];
        var (lowPct, highPct) = found.Total.Occupancy.Interval95();
        Assert.Equal(60, found.CoveredPct, 3.0);
        Assert.Equal(15, found.Total.Occupancy.Percent, 2.0);
        Assert.InRange(lowPct, 10, 15);
        Assert.InRange(highPct, 55, 60);
    }

    [Fact]
    public void A_strong_user_on_a_steady_product_keeps_its_share_and_its_transmissions()
    {
        static double? Level(Moment at) => at.AtS % 10 is > 4 and < 6 ? 15 + User(at) : Product(at);

        LevelRun run = new LevelRun(160, at => at.Channel == Used ? Level(at) : null) { IntervalS = 100 }.For(199.9);

        Recorded later = Recorded.Of(run.Recorded.Records.Skip(1));
        Assert.Equal(20, later.Channels[Used].Total.Occupancy.Percent, 2.0);
        Assert.Equal(20, later.Channels[Used].CoveredPct, 2.0);
        Assert.Equal(100, later.Channels[Used].Total.Occupancy.Interval95().HighPct, 1e-6);
        Assert.Equal(20, Assert.Single(later.Emitters()).OccupancyPct, 2.0);
        List<Transmission> logged = later.Transmissions();
        Assert.Equal(10, logged.Count);
    }

    [Theory]
    [MemberData(nameof(PlansAndDelaysMs))]
    public void A_DMR_handheld_that_starts_on_top_of_a_proven_product_is_kept(int channels, int regainMs)
    {
        static double? Level(Moment at) => at.AtS > 120 && IsInSlot(at) ? 15 + User(at) : Product(at);

        LevelRun run = new LevelRun(channels, at => at.Channel == Used ? Level(at) : null)
        {
            RegainS = regainMs / 1000.0,
            IntervalS = 120,
        }.For(179);

        // Where the slots have cleared the channel, the product between them counts again.
        Assert.InRange(Recorded.Of(run.Recorded.Records.Skip(1)).Channels[Used].Total.Occupancy.Percent, 41, 100);
    }

    [Fact]
    public void A_product_of_a_DMR_handheld_is_kept_and_flagged()
    {
        LevelRun run = new LevelRun(160, at => at.Channel == Used && IsInSlot(at) ? Product(at) : null).For(120);

        ChannelSummary found = run.Recorded.Channels[Used];
        Assert.Equal(45.8, found.Total.Occupancy.Percent, 5.0);
        Assert.True(found.Flags.HasFlag(Quality.Intermod));
    }

    private static bool IsInSlot(Moment at) => at.AtS % 0.060 < 0.0275;

    private static double? User(Moment at) => 25 + at.GainDb;

    private static double? Product(Moment at) => 20 + (3 * at.GainDb);
}
