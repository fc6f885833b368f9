using EdgeOccupancy.Core.Calibrating;
using EdgeOccupancy.Core.Crystals;

namespace EdgeOccupancy.UnitTests;

/// <summary>Things that look like an error of the crystal, and are none.</summary>
public class FalseEvidenceTests
{
    private const double RateHz = 2.4e6;
    private const int BufferSamples = 2048;

    /// <summary>One USB packet holds 256 samples. Lost once a second, they read as 107 ppm.</summary>
    [Theory]
    [InlineData(256, 0.5)]
    [InlineData(256, 1)]
    [InlineData(256, 3)]
    [InlineData(256, 10)]
    [InlineData(94, 1)]
    [InlineData(94, 4)]
    public void Small_losses_that_keep_coming_are_no_slow_crystal(int lostSamples, double everyS)
    {
        CrystalEstimate estimate = AfterCounting(ppm: 20, lostSamples, everyS, seed: 7);

        Assert.InRange(estimate.Ppm, 20 - estimate.DoubtPpm, 20 + estimate.DoubtPpm);
        Assert.InRange(estimate.Ppm, -1, 21);
    }

    [Fact]
    public void Losses_leave_a_crystal_that_was_known_before_them_as_it_was()
    {
        CrystalEstimate kept = new(20, 1) { IsMeasured = true };

        Assert.Equal(20, AfterCounting(ppm: 20, lostSamples: 94, everyS: 1, seed: 7, kept).Ppm, 0.5);
    }

    [Fact]
    public void Without_losses_the_count_is_always_believed()
    {
        foreach (int seed in Enumerable.Range(0, 5))
        {
            CrystalEstimate estimate = AfterCounting(ppm: -35, lostSamples: 0, everyS: 1, seed);

            Assert.Equal(-35, estimate.Ppm, 0.5);
            Assert.True(estimate.IsKnown);
        }
    }

    /// <summary>At 446 MHz, 3 kHz would be 6.7 ppm. The emitters are seen before the count is exact.</summary>
    [Theory]
    [InlineData(3, 25_000)]
    [InlineData(12, 25_000)]
    [InlineData(24, 2_000_000)]
    public void An_offset_that_all_emitters_share_gives_way_to_a_trusted_count(int emitters, int apartHz)
    {
        CrystalJudge judge = new(isSetByUser: false, CrystalEstimate.None);

        foreach (double deviationPpm in (double[])[30, 8, 2, 0.3, 0.1])
        {
            judge.Weigh(Shifted(emitters, apartHz, count: new(0, deviationPpm)), isClockTrusted: true);
        }

        Assert.Equal(0, judge.Estimate.Ppm, 0.7);
    }

    [Theory]
    [InlineData(3, 25_000)]
    [InlineData(12, 25_000)]
    [InlineData(24, 2_000_000)]
    public void An_offset_that_all_emitters_share_does_not_move_a_crystal_that_is_known(int emitters, int apartHz)
    {
        CrystalJudge judge = new(isSetByUser: false, new(0, 1) { IsMeasured = true });

        for (int round = 0; round < 5; round++)
        {
            judge.Weigh(Shifted(emitters, apartHz, count: new(0, 0.1)), isClockTrusted: false);
        }

        Assert.Equal(0, judge.Estimate.Ppm, 0.7);
    }

    [Theory]
    [InlineData(12, 25_000)]
    [InlineData(24, 2_000_000)]
    public void With_nothing_else_to_go_by_a_shared_offset_stays_within_the_doubt(int emitters, int apartHz)
    {
        CrystalJudge judge = new(isSetByUser: false, CrystalEstimate.None);

        for (int round = 0; round < 5; round++)
        {
            judge.Weigh(Shifted(emitters, apartHz, count: new(0, 0.1)), isClockTrusted: false);
        }

        Assert.InRange(Math.Abs(judge.Estimate.Ppm), 0, judge.Estimate.DoubtPpm);
    }

    /// <summary>
    /// The steps were timed on a busy machine, with an exact crystal. At 446 MHz, 28 ppm move every user by a channel.
    /// </summary>
    /// <param name="scale">For machines that are less busy.</param>
    [Theory]
    [InlineData(true, 1)]
    [InlineData(true, 0.5)]
    [InlineData(true, 0.3)]
    [InlineData(false, 1)]
    [InlineData(false, 0.5)]
    [InlineData(false, 0.3)]
    public void Delays_that_wander_on_a_busy_machine_move_nobody_by_a_channel(bool isClockTrusted, double scale)
    {
        int[] laterByUs = [0, 96, 6, 186, 132, 6, 63, -72, 137, -85, 123, 161, 17, -298, -56, -1, -4, 376, -582];
        RasterEmitter[] onRaster = [.. Shifted(5, 87_500, default).Emitters.Select(e => e with { Hz = e.ChannelHz })];
        RateCounter counter = new(RateHz);
        CrystalJudge judge = new(isSetByUser: false, CrystalEstimate.None);

        for (int second = 1; second <= laterByUs.Length; second++)
        {
            double delayS = scale * 1e-6 * laterByUs[..second].Sum();
            counter.Arrived((int)RateHz, TimeSpan.FromSeconds(second + delayS));
            judge.Weigh(new(Logs.Start.AddSeconds(second), counter.Reading, onRaster, []), isClockTrusted);

            Assert.Equal(0, judge.Estimate.Ppm, 1.0);
        }
    }

    /// <summary>A spur does not move with the tuning, so 28 ppm at 446 MHz show it one channel further on.</summary>
    [Theory]
    [InlineData(0, new[] { 4 })]
    [InlineData(1, new[] { 4 })]
    [InlineData(28, new[] { 5 })]
    [InlineData(-42, new[] { 2, 3 })]
    public void A_listed_spur_is_flagged_where_the_corrected_receiver_shows_it(double ppm, int[] places)
    {
        Band band = new(new("band"), Band.Raster(446e6, 446.1e6, 12_500), ThresholdRule.Default);
        Layout layout = new([band], new(1));
        Look look = Recorded.LookAt(layout.Add(0, new(band, [.. band.Channels])), noiseDb: -60);
        look.Visit = new() { CorrectionPpm = ppm };
        RecordHeader header = new(900, new(SourceKind.IqReceiver, "dBFS"), Site.Unknown, _ => new(ClockSource.Ntp))
        {
            Calibration = Calibration.None with { SpursHz = [446_050_000] },
        };
        List<IntervalRecord> records = [];
        Pipeline pipeline = new(layout, header, records.Add);

        pipeline.Add(look, Logs.Start);
        pipeline.Close();

        var flagged = records[0].Hops[0].Channels.Index().Where(each => each.Item.Flags.HasFlag(Quality.Spur));
        Assert.Equal(places, flagged.Select(each => each.Index));
    }

    private static CrystalEvidence Shifted(int emitters, int apartHz, PpmReading count)
    {
        static RasterEmitter At(long channelHz) => new(channelHz + 3_000, 1e4, 24, 7, channelHz, 12_500, Logs.Start);
        return new(
            Logs.Start,
            count,
            [.. Enumerable.Range(0, emitters).Select(k => At(446_000_000 + (apartHz * k)))],
            []
        );
    }

    /// <summary>A minute in an empty band, with NTP.</summary>
    private static CrystalEstimate AfterCounting(
        double ppm,
        int lostSamples,
        double everyS,
        int seed,
        CrystalEstimate? kept = null
    )
    {
        RateCounter counter = new(RateHz);
        CrystalJudge judge = new(isSetByUser: false, kept ?? CrystalEstimate.None);
        Random usb = new(seed);
        for (int buffer = 1; buffer <= 70_000; buffer++)
        {
            double deliveredS = buffer * BufferSamples / RateHz;
            double lostS = Math.Floor(deliveredS / everyS) * lostSamples / RateHz;
            double arrivalS = ((deliveredS + lostS) / (1 + (1e-6 * ppm))) + usb.Exponential(mean: 0.0005);
            counter.Arrived(BufferSamples, TimeSpan.FromSeconds(arrivalS));
            if (buffer % 3500 == 0)
            {
                judge.Weigh(new(Logs.Start.AddSeconds(deliveredS), counter.Reading, [], []), isClockTrusted: true);
            }
        }
        return judge.Estimate;
    }
}
