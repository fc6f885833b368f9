using EdgeOccupancy.Core.Crystals;
using static EdgeOccupancy.Testing.AirScene;

namespace EdgeOccupancy.UnitTests;

[Trait("Speed", "Slow")]
public class CrystalTests
{
    [Theory]
    [InlineData(111, 150_000_000, 60)]
    [InlineData(112, 440_000_000, -60)]
    [InlineData(113, 440_000_000, 28.4)]
    [InlineData(114, 868_000_000, -43.2)]
    public void With_nothing_set_the_error_is_found_and_made_up_for(int seed, int firstHz, double ppm)
    {
        AirRun run = new AirRun(FromSeed(seed, $"--first {firstHz} --ppm={ppm}"), firstHz: firstHz).For(70);

        Score score = run.Judge(fromS: 30);
        Assert.Equal(ppm, run.Records[^1].Source.CrystalPpm!.Value, 0.5);
        Assert.InRange(score.MeanErrorPoints, 0, 1.5);
        Assert.InRange(score.InUse.Length, 0, 3);
        Assert.True(run.Records[0].AllFlags.HasFlag(Quality.OffFrequency));
    }

    [Fact]
    public void A_wide_raster_outweighs_a_clock_that_is_a_whole_channel_off()
    {
        AirRun run = new AirRun(FromSeed(115, "--ppm 37")) { ClockPpm = 28 }.For(40);

        Assert.Equal((37, CrystalState.Known), (Math.Round(run.Crystal.Ppm!.Value), run.Crystal.State));
    }

    [Theory]
    [InlineData(true, 37.0, false)]
    [InlineData(false, null, true)]
    public void In_an_empty_band_only_a_trusted_clock_is_believed(bool isTrusted, double? ppm, bool isFlagged)
    {
        AirRun run = new AirRun(new("ppm 37"), 600) { IsClockTrusted = isTrusted }.For(60);

        Assert.Equal(ppm, run.Crystal.Ppm is { } found ? Math.Round(found) : null);
        Assert.Equal(isFlagged, run.Records[^1].AllFlags.HasFlag(Quality.OffFrequency));
    }

    [Theory]
    [InlineData(false, 0)]
    [InlineData(true, 0)]
    [InlineData(false, 4)]
    public void One_transmitter_that_is_off_frequency_does_not_pull_it(bool isTrusted, int others)
    {
        AirScene scene = new([
            Signal("voice", Hz(20) + 3000, 45),
            .. Enumerable.Range(1, others).Select(k => Signal("fsk", Hz(100 * k), 20)),
        ]);

        AirRun run = new AirRun(scene, 600) { IsClockTrusted = isTrusted }.For(30);

        Assert.Equal(0, run.Crystal.Estimate.Ppm, 0.7);
    }

    [Theory]
    [InlineData("voice", 12_500, 1)]
    [InlineData("psk", 25_000, 1.5)]
    public void A_reference_outside_the_band_gives_it(string kind, double widthHz, double withinPpm)
    {
        AirScene scene = new("ppm -52", Signal(kind, 466.2e6, 25, widthHz: widthHz));

        AirRun run = new AirRun(scene, 16)
        {
            Receiver = new() { ReferenceHz = 466_200_000 },
            ClockPpm = 15,
        }.For(20);

        Assert.Equal(-52, run.Crystal.Ppm!.Value, withinPpm);
        Assert.False(run.Records[^1].AllFlags.HasFlag(Quality.OffFrequency));
    }

    [Fact]
    public void A_reference_that_is_not_there_is_reported()
    {
        AirRun run = new AirRun(new("ppm 20"), 600) { Receiver = new() { ReferenceHz = 466_200_000 } }.For(10);

        Assert.Null(run.Crystal.Ppm);
        Assert.StartsWith("No steady signal is near the reference, 466.2", run.Crystal.Problem);
    }

    [Fact]
    public void Sources_that_disagree_are_flagged()
    {
        AirRun run = new AirRun(FromSeed(116, "--ppm 10")) { IsClockTrusted = true, ClockPpm = 12 }.For(40);

        Assert.Equal(CrystalState.Disputed, run.Crystal.State);
        Assert.True(run.Records[^1].AllFlags.HasFlag(Quality.OffFrequency));
    }

    [Fact]
    public void Drift_is_followed_without_a_flag()
    {
        AirRun run = new AirRun(new([.. FromSeed(117).Lines, "ppm 20 0.04"])).For(120);

        Assert.Equal(24.8, run.Crystal.Ppm!.Value, 1.2);
        Assert.DoesNotContain(run.Records[2..], record => record.AllFlags.HasFlag(Quality.OffFrequency));
    }

    [Fact]
    public void It_outlasts_a_restart_and_gives_way_when_the_dongle_was_changed()
    {
        AirRun first = new AirRun(FromSeed(118, "--ppm 37")).For(30);

        AirRun quiet = new AirRun(new("ppm 37", Signal("fsk", Hz(5), 20))) { Kept = first.Kept }.For(10);
        AirRun changed = new AirRun(FromSeed(119, "--ppm=-19.8")) { Kept = first.Kept }.For(30);

        Assert.Equal((100, Quality.None), (quiet.Channel(5).Total.OwnPct, quiet.Channel(5).Flags));
        Assert.Equal(-19.8, changed.Crystal.Ppm!.Value, 0.5);
        Assert.True(changed.Records[0].AllFlags.HasFlag(Quality.OffFrequency));
    }

    [Fact]
    public void No_evidence_takes_the_correction_beyond_its_bound()
    {
        AirRun run = new AirRun(new("ppm 300"), 600) { IsClockTrusted = true }.For(20);

        Assert.Equal(0, run.Crystal.Estimate.Ppm);
        Assert.True(run.Records[^1].AllFlags.HasFlag(Quality.OffFrequency));
    }

    [Fact]
    public void Samples_that_were_lost_without_notice_do_not_count_as_a_slow_crystal()
    {
        RateCounter counter = new(2.4e6);
        Random usb = new(5);
        foreach (int buffer in Enumerable.Range(1, 70_000).Where(buffer => buffer % 9000 != 0))
        {
            counter.Arrived(
                2048,
                TimeSpan.FromSeconds((buffer * 2048 / (2.4e6 * (1 + 41e-6))) + usb.Exponential(mean: 0.002))
            );
        }

        Assert.Equal(41, counter.Reading!.Value.Ppm, 1.0);
    }

    [Fact]
    public void Arrivals_that_become_later_under_load_leave_the_true_rate_within_the_doubt()
    {
        const double ExtraLagS = 120e-6;
        RateCounter counter = new(2.4e6);
        Random usb = new(6);
        foreach (double takenS in Enumerable.Range(1, 6500).Select(buffer => buffer * 2048 / 2.4e6))
        {
            double lagS = usb.Exponential(mean: 0.002) + (takenS > 3 ? ExtraLagS : 0);
            counter.Arrived(2048, TimeSpan.FromSeconds(takenS + lagS));
        }

        // Over four seconds it reads as -30 ppm, which is a whole channel at 440 MHz.
        var (ppm, deviationPpm) = counter.Reading!.Value;
        Assert.InRange(Math.Abs(ppm), 0, 2 * deviationPpm);
    }
}
