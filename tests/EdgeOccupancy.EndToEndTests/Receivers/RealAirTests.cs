using System.Text.Json;

namespace EdgeOccupancy.EndToEndTests;

/// <summary>
/// The published node with its default settings, through SoapyRTLSDR, on scenes that were not used for tuning.
/// </summary>
[Collection<Figures>]
[Trait("Needs", "RealTime")]
public sealed class RealAirTests(ITestOutputHelper output) : IDisposable
{
    private const string TenSeconds = "[measurement]\ninterval = \"10s\"\n";

    private readonly Bench _bench = new();

    public void Dispose() => _bench.Dispose();

    [Fact]
    [Trait("Suite", "Release")]
    public void Users_are_told_from_spill_and_ghosts_and_the_crystal_is_found_and_kept()
    {
        AirScene scene = AirScene.FromSeed(201, "--masts --ppm 37");
        string tables = TenSeconds + Raster(2000);

        // In less time, the error of sampling alone comes near the limit.
        var (score, rows) = Measure(scene, tables, seconds: 85, learningS: 20);

        Assert.InRange(score.FalseUsers.Length, 0, 3);
        Assert.InRange(score.Unexplained.Length, 0, 3);
        Assert.InRange(score.MeanErrorPoints, 0, 1);
        Assert.True(score.WorstLossPoints <= 5);
        Assert.DoesNotContain(rows, row => row.Has("off_frequency"));
        Assert.Contains(_bench.Export(), row => row.Has("off_frequency"));

        Child status = Edgeocc.Run("status", "--data", _bench.Data, "--format", "json").Succeeds();
        Assert.Equal(37, JsonElement.Parse(status.Output).GetProperty("crystal_ppm").GetDouble(), 0.5);
        Child doctor = _bench.Start(Edgeocc.Binary, "doctor", "--config", _bench.Config(tables)).Succeeds();
        Assert.Matches(@"ok +crystal +It is \+3[67]\.\d ppm off", doctor.Output);
    }

    [Fact]
    [Trait("Suite", "Release")]
    public void One_hop_of_a_zero_IF_receiver_has_no_empty_channel_in_use_and_is_observed_95_percent_of_the_time()
    {
        AirScene scene = AirScene.FromSeed(202, "--zero-if --channels 92 --users 10");

        var (score, rows) = Measure(scene, TenSeconds + Raster(92), seconds: 30, learningS: 8);

        Assert.Empty(score.InUse);
        Assert.InRange(score.MeanErrorPoints, 0, 1);
        Assert.InRange(0.004 / rows.Min(row => row["revisit_s"]), 0.95, 1);
        Assert.All(rows, row => Assert.InRange(row["covered_pct"], 95, 100));
    }

    [Fact]
    public void An_urgent_band_gets_the_revisit_time_that_it_needs_beside_a_sweep()
    {
        const string Urgent = "[[band]]\npreset = \"LPD433\"\nshortest_transmission = \"400ms\"\n";
        _bench.Scene("retune_s 0.030");

        _bench.Run(TenSeconds + Raster(2000) + Urgent, "--for", "15s").Succeeds();

        List<Row> rows = _bench.Export();
        output.WriteLine($"revisits {rows[0]["revisit_s"]} s and {rows[^1]["revisit_s"]} s");
        Assert.InRange(rows[0]["revisit_s"], 0.1, 0.2);
        Assert.InRange(rows[^1]["revisit_s"] / rows[0]["revisit_s"], 3, 8);
        Assert.All(rows, row => Assert.InRange(row["covered_pct"], 85, 100));
    }

    private static string Raster(int channels) =>
        $"[[band]]\nfirst = {AirScene.Hz(0)}\nlast = {AirScene.Hz(channels - 1)}\nstep = {AirScene.StepHz}\n";

    private (Score, List<Row>) Measure(AirScene scene, string tables, int seconds, int learningS)
    {
        _bench.Scene(scene.Lines);
        _bench.Run(tables, "--for", $"{seconds}s").Succeeds();

        // The first interval began before the node did, by as much as it does not cover.
        List<Row> intervals = _bench.Intervals();
        double firstLookS = _bench
            .DongleLog.First(entry => entry.What.StartsWith("tune", StringComparison.Ordinal))
            .TimeS;
        int skipped = 1 + (int)((learningS - intervals[0]["covered_s"]) / 10 + 0.999);
        double fromS = firstLookS + intervals.Take(skipped).Sum(row => row["covered_s"]);
        double toS = firstLookS + intervals.Sum(row => row["covered_s"]);

        List<Row> rows = _bench.Export("--from", intervals[skipped].Text["start_utc"]);
        Score score = scene.Judge(
            rows.ConvertAll(row => new Finding(row.Hz, row.Pct, row["own_pct"], row.Text["flags"].Split(' '))),
            fromS,
            toS
        );
        output.WriteLine($"{score}, revisit {rows.Min(row => row["revisit_s"])} s");
        return (score, rows);
    }
}
