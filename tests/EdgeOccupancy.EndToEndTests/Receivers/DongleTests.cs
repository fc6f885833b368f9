namespace EdgeOccupancy.EndToEndTests;

/// <summary>
/// The stand-in keeps real time, and a crowded scene takes much of a core. So these tests run one after the other.
/// </summary>
[CollectionDefinition]
public sealed class Figures;

[Collection<Figures>]
[Trait("Needs", "RealTime")]
public sealed class DongleTests(ITestOutputHelper output) : IDisposable
{
    private readonly Bench _bench = new();

    public void Dispose() => _bench.Dispose();

    [Fact]
    public void Two_thousand_channels_are_measured_within_a_point_and_with_no_ghosts()
    {
        Random random = new(1793);
        // Either side of a hop's edge and of a tuned centre, then anywhere.
        int[] channels =
        [
            .. ((int[])[151, 304, 75, 228])
                .Concat(Enumerable.Range(0, 99).Select(_ => random.Next(2000)))
                .Distinct()
                .Take(60),
        ];
        var emitters = channels
            .Select(
                (channel, k) =>
                    (
                        Hz: 440e6 + (12_500 * channel),
                        Dbfs: Bench.NoiseDbfs + 40 - (25 * k / 59.0),
                        Keying: Keying(random)
                    )
            )
            .ToList();
        _bench.Scene(
            emitters.Select(emitter =>
                $"emitter {emitter.Hz} {emitter.Dbfs} 1500 "
                + $"{string.Join(' ', emitter.Keying.Select(on => $"{on.FromS} {on.ToS}"))}"
            )
        );

        _bench.Run("[[band]]\nfirst = \"440M\"\nlast = \"464.9875M\"\nstep = \"12.5k\"\n", "--for", "40s").Succeeds();

        var rows = _bench.Export().ToDictionary(row => row.Hz);
        double fromS = _bench.DongleLog.First(entry => entry.What == "start").TimeS;
        double toS = _bench.DongleLog.Last(entry => entry.What.StartsWith("tune", StringComparison.Ordinal)).TimeS;
        double error = emitters.Average(emitter =>
            Math.Abs(
                rows[emitter.Hz].Pct
                    - (
                        100
                        * emitter.Keying.Sum(on => Math.Max(0, Math.Min(on.ToS, toS) - Math.Max(on.FromS, fromS)))
                        / (toS - fromS)
                    )
            )
        );
        double ghost = rows.Values.ExceptBy(emitters.Select(emitter => emitter.Hz), row => row.Hz).Max(row => row.Pct);
        double levelError = emitters.Take(30).Max(emitter => Math.Abs(rows[emitter.Hz]["level_max_db"] - emitter.Dbfs));
        output.WriteLine(
            $"mean error {error:0.00} points, busiest empty channel {ghost:0.00} %, "
                + $"level error {levelError:0.00} dB, revisit {rows[440e6]["revisit_s"]} s"
        );
        Assert.Equal(2000, rows.Values.Count(row => row["observations"] > 0));
        Assert.InRange(error, 0, 1);
        Assert.InRange(ghost, 0, 1);
        Assert.InRange(levelError, 0, 1);
    }

    [Fact]
    public void Without_the_cross_check_one_hop_is_tuned_once_and_uses_every_sample_and_noise_is_idle_beside_a_carrier()
    {
        _bench.Scene("emitter 446056250 -40 0");

        _bench.Run("[measurement]\ncross_check = false\n" + Bench.Pmr, "--for", "6s").Succeeds();

        List<Row> rows = _bench.Export();
        Assert.Equal(100, rows[4].Pct);
        Assert.All(rows.Except([rows[4]]), row => Assert.InRange(row.Pct, 0, 0.099));
        Assert.Equal(Bench.NoiseDbfs, rows[0]["noise_db"], 0.5);
        Assert.Equal(0.004, rows[0]["revisit_s"], 0.0001);
        Assert.Single(_bench.DongleLog, entry => entry.What.StartsWith("tune", StringComparison.Ordinal));
    }

    [Fact]
    public void Gain_ppm_and_bias_tee_reach_the_dongle_and_survive_retuning()
    {
        // Uncorrected, 30 ppm would move these carriers by a whole channel.
        _bench.Scene("ppm 30", "emitter 462562500 -30 0", "emitter 467712500 -30 0");

        _bench
            .Run(
                "[receiver]\nppm = 30\ngain_db = 40\nbias_tee = true\n[[band]]\npreset = \"FRS-GMRS\"\n",
                "--for",
                "2s"
            )
            .Succeeds();

        List<Row> busy = [.. _bench.Export().Where(row => row.Pct > 50)];
        Assert.Equal([462_562_500, 467_712_500], busy.Select(row => row.Hz));
        // The tuner makes 40.2 dB of that request, and 32.8 dB of the usual one.
        Assert.Equal(-30 + 7.4, busy[0]["level_max_db"], 0.5);
        Assert.Contains("manual_gain 1", _bench.DongleLog.Select(entry => entry.What));
        Assert.Equal(
            ["bias_tee 1", "bias_tee 0"],
            _bench
                .DongleLog.Select(entry => entry.What)
                .Where(what => what.StartsWith("bias", StringComparison.Ordinal))
        );
    }

    [Fact]
    public void A_set_time_counts_from_when_a_slow_receiver_has_opened()
    {
        _bench.Fault("slow");

        _bench.Run(Bench.Pmr, "--for", "2s").Succeeds();

        double startS = _bench.DongleLog.First(entry => entry.What == "start").TimeS;
        double stopS = _bench.DongleLog.Last(entry => entry.What == "stop").TimeS;
        Assert.InRange(stopS - startS, 2, double.MaxValue);
        Assert.All(_bench.Export(), row => Assert.InRange(row["observations"], 1, double.MaxValue));
    }

    [Theory]
    [InlineData("[receiver]\nsample_rate = \"500k\"\n" + Bench.Pmr, "sample_rate")]
    [InlineData("[receiver]\ngain_db = 70\n" + Bench.Pmr, "gain_db")]
    [InlineData("[[band]]\nfrequency = \"2.4G\"\nbandwidth = \"25k\"\n", "use another receiver")]
    public void What_the_dongle_cannot_do_is_refused(string tables, string remedy) =>
        Assert.Contains(remedy, _bench.Run(tables, "--for", "20s").Refuses());

    private static List<(double FromS, double ToS)> Keying(Random random)
    {
        List<(double FromS, double ToS)> keying = [];
        for (double fromS = 6 * random.NextDouble(); fromS < 60; fromS = keying[^1].ToS + 2 + (6 * random.NextDouble()))
        {
            keying.Add((fromS, fromS + 1 + (3 * random.NextDouble())));
        }
        return keying;
    }
}
