using EdgeOccupancy.Core.Analysis.Emitters;

namespace EdgeOccupancy.UnitTests;

[Trait("Speed", "Slow")]
public class EmitterTests(ITestOutputHelper output)
{
    /// <summary>Seeds under 100 were used for tuning. These were not.</summary>
    [Theory]
    [InlineData(111, "--masts")]
    [InlineData(112, "--masts --ppm 37")]
    [InlineData(113, "--zero-if")]
    public void Thirty_strangers_in_25_MHz_are_each_listed_once(int seed, string options)
    {
        AirScene scene = AirScene.FromSeed(seed, $"--no-raster --users 30 {options}");

        AirRun run = new AirRun(scene) { IsClockTrusted = true, Equip = band => band with { IsSearch = true } }.For(60);

        EmitterScore score = new(scene, run.Emitters().ConvertAll(Listed), lastHz: AirScene.Hz(2000));
        output.WriteLine($"{score}");
        Assert.InRange(score.Once.Length, 28, 30);
        Assert.InRange(score.False.Length, 0, 2);
        Assert.InRange(score.Mismeasured.Count(), 0, 2);
        Assert.InRange(score.Once.Average(each => Math.Abs(each.Row.LevelDb - each.Signal.Dbfs)), 0, 1.5);
        // What was on before the crystal was corrected lay in other channels, so occupancy is judged after that.
        List<EmitterRow> later = Recorded.Of(run.Records.Skip(2)).Emitters();
        var unslotted = new EmitterScore(scene, later.ConvertAll(Listed), AirScene.Hz(2000)).Once.Where(each =>
            each.Signal.Kind != "tdma"
        );
        Assert.InRange(unslotted.Average(each => Math.Abs(each.Row.OccupancyPct - each.Signal.OnPct(20, 60))), 0, 3);
    }

    [Theory]
    [InlineData("voice", 0, false)]
    [InlineData("voice", 20, false)]
    [InlineData("fsk", 0, true)]
    [InlineData("fsk", 20, true)]
    public void Two_on_neighbouring_channels_stay_two(string kind, double apartDb, bool isSearch)
    {
        AirScene scene = new(
            AirScene.Signal(kind, AirScene.Hz(20), 25 + apartDb),
            AirScene.Signal(kind, AirScene.Hz(21), 25)
        );

        var rows = new AirRun(scene, channels: 40) { Equip = band => band with { IsSearch = isSearch } }
            .For(3)
            .Emitters();

        Assert.Equal([20, 21], rows.Select(row => Math.Round((row.Emitter.FrequencyHz - 440e6) / 1250) / 10));
    }

    [Fact]
    public void A_wide_one_is_one_row_wherever_the_seam_of_two_hops_cuts_it()
    {
        // A hop holds 153 channels at most, so some of these lie across a seam in each tuning.
        double[] centresHz = [.. Enumerable.Range(1, 14).Select(k => AirScene.Hz(25.5 * k))];
        AirScene scene = new(centresHz.Select(hz => AirScene.Signal("psk", hz, 30, widthHz: 200_000)));

        var rows = new AirRun(scene, channels: 400).For(5).Emitters();

        Assert.Equal(centresHz.Length, rows.Count);
        Assert.All(rows.Zip(scene.Signals), each =>
            Assert.Equal(each.Second.Hz, each.First.Emitter.FrequencyHz, 5000.0)
        );
        Assert.All(rows.Zip(scene.Signals), each =>
            Assert.Equal(1, each.First.Emitter.BandwidthHz / each.Second.TrueBandwidthHz, 0.1)
        );
    }

    [Fact]
    public void Spurs_mirrors_and_noise_are_no_emitters()
    {
        AirScene scene = new(
            "spur 200000 -40",
            "spur -310000 -45",
            "mirror_db 30",
            AirScene.Signal("voice", AirScene.Hz(30), 45)
        );

        List<EmitterRow> rows = new AirRun(scene, channels: 400).For(20).Emitters();

        // Until the strength of mirror images is known, one look at an image is as good as a brief user's.
        EmitterRow row = Assert.Single(rows, each => each.Emitter.Looks > 1 || !Listed(each).IsFlagged);
        Assert.Equal(AirScene.Hz(30), row.Emitter.FrequencyHz, 500.0);
        Assert.Equal(100, row.OccupancyPct, 1.0);
    }

    /// <summary>A node that starts just before an interval ends makes such a record, with no ghost found yet.</summary>
    [Theory]
    [InlineData(100, 0.15)]
    [InlineData(400, 0.02)]
    public void A_first_record_of_a_few_looks_lists_no_spur_without_a_flag(int channels, double stepS)
    {
        // These lie a third of a hop apart, so that two tunings put a spur on the same channel.
        AirScene scene = new("spur 422982 -45", "spur -213681 -45", "spur 100000 -45");

        var unflagged =
            from steps in Enumerable.Range(1, 20)
            from row in new AirRun(scene, channels).For(steps * stepS).Emitters()
            where !Listed(row).IsFlagged
            select (steps, row.Emitter.FrequencyHz);

        Assert.Empty(unflagged);
    }

    private static ListedEmitter Listed(EmitterRow row) =>
        new(
            row.Emitter.FrequencyHz,
            row.Emitter.BandwidthHz,
            row.LevelDb,
            row.OccupancyPct,
            (row.Emitter.Flags & (Quality.Ghost | Quality.Intermod)) != 0
        );
}
