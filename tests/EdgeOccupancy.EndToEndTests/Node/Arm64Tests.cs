namespace EdgeOccupancy.EndToEndTests;

/// <summary>Under qemu-user, as the Cortex-A53 of a Pi 3 and a Zero 2 W.</summary>
[Trait("Suite", "Release")]
public sealed class Arm64Tests : IDisposable
{
    private readonly Scratch _files = new();

    public void Dispose() => _files.Dispose();

    [Fact]
    public void A_log_gives_the_same_result_through_the_store()
    {
        Random random = new(1);
        string log = _files.Write(
            "log.csv",
            Logs.RtlPower(Logs.Every(10, 400), (_, _) => -45 + (4 * random.Gaussian()), hops: 3)
        );

        Edgeocc.OnArm64("analyze", log, "--threshold", -40, "--data", _files["data"]).Succeeds();

        string expected = Edgeocc
            .Run("analyze", log, "--threshold", -40, "--format", "csv", "--per", "interval")
            .Succeeds()
            .Output;
        Assert.Equal(
            expected,
            Edgeocc.OnArm64("export", "--data", _files["data"], "--per", "interval").Succeeds().Output
        );
        Assert.Equal(1 + (5 * 96), expected.Split('\n').Length);
    }

    [Theory]
    [InlineData("cu8")]
    [InlineData("cs8")]
    [InlineData("cs16")]
    [InlineData("cf32")]
    public void IQ_agrees(string format)
    {
        string path = _files.Write(
            $"x_446.1M_2400k.{format}",
            Signals.Noise(480_000, -30, seed: 2).WithTone(31_250 / 2.4e6, -20, n => n < 96_000).Encode(format)
        );

        List<Row> here = Edgeocc.Analyze(path, "--band", "PMR446");
        List<Row> there = Edgeocc.OnArm64("analyze", path, "--band", "PMR446", "--format", "csv").Csv();

        Assert.Equal(20, there[10].Pct);
        Assert.Equal(here.Select(row => row["busy"]), there.Select(row => row["busy"]));
        Assert.All(here.Zip(there), pair =>
            Assert.Equal(pair.First["level_max_db"], pair.Second["level_max_db"], 0.011)
        );
    }

    [Fact]
    public void The_benchmark_runs_on_128_bit_vectors()
    {
        Child benchmark = Edgeocc.OnArm64("benchmark", "--for", "100ms").Succeeds();

        Assert.Matches(@"2000 +12.5 +14 +[\d.]+ +[\d.]+ +[\d.]+ x", benchmark.Output);
        Assert.Contains("128-bit", benchmark.Errors);
    }
}
