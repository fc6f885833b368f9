namespace EdgeOccupancy.EndToEndTests;

[Trait("Needs", "RealTime")]
public sealed class CalibrationTests : IDisposable
{
    private readonly Bench _bench = new();

    public void Dispose() => _bench.Dispose();

    [Fact]
    public void A_known_source_gives_the_offset_and_the_node_then_reads_true_levels()
    {
        _bench.Scene("emitter 446056250 -20 0", "emitter 446156250 -45 0");
        string tables =
            $"{Bench.Pmr}[measurement]\nthreshold_db = -75\n[calibration]\nunit = \"dBm\"\n"
            + "offset_table = \"offsets.csv\"\n";

        Calibrate(tables, "--frequency", "446.05625M", "--level", -60, "--out", "offsets.csv").Succeeds();
        _bench.Run(tables, "--for", "2s").Succeeds();

        List<Row> rows = _bench.Export();
        Assert.Equal(("dBm", 100, 0), (rows[4].Text["level_unit"], rows[4].Pct, rows[12].Pct));
        Assert.Equal(-60, rows[4]["level_max_db"], 0.3);
        Assert.Equal(-85, rows[12]["level_max_db"], 2.0);
        Assert.Contains("gain of 30 dB only", _bench.Run($"{tables}[receiver]\ngain_db = 20\n").Refuses());
    }

    [Fact]
    public void The_suggested_settling_time_covers_a_slow_device()
    {
        // Samples arrive 7 ms late and the tuner locks after 0.5 ms, so the default of 4 ms would be too short.
        _bench.Scene("late_s 0.007", "emitter 446056250 -25 0");

        string advice = Calibrate(Bench.Pmr, "--settle", "--frequency", "446.05625M").Succeeds().Lines[^1];

        Assert.InRange(
            double.Parse(advice.Split('"')[1][..^2], System.Globalization.CultureInfo.InvariantCulture),
            7.5,
            25
        );
        Assert.Contains("no steady carrier", Calibrate(Bench.Pmr, "--settle", "--frequency", "446.5M").Refuses());
    }

    [Theory]
    [InlineData("emitter 446056250 -50 0", "above the noise")]
    [InlineData("emitter 446056250 6 0", "overloads")]
    public void A_source_that_would_give_a_wrong_offset_is_refused(string scene, string cause)
    {
        _bench.Scene(scene);
        Assert.Contains(cause, Calibrate(Bench.Pmr, "--frequency", "446.05625M", "--level", -60).Refuses());
    }

    [Fact]
    public void The_suggested_gain_leaves_room_below_overload()
    {
        // Full scale at a gain of 33 dB.
        _bench.Scene("emitter 446056250 -3 0");
        Assert.Contains("gain_db = 25", Calibrate(Bench.Pmr).Succeeds().Output);
    }

    [Fact]
    public void Spurs_found_with_the_antenna_terminated_are_flagged()
    {
        _bench.Scene("emitter 446106250 -45 0");
        string tables = $"{Bench.Pmr}[calibration]\nspur_table = \"spurs.csv\"\n";

        Calibrate(tables, "--terminated", "--out", "spurs.csv").Succeeds();
        _bench.Run(tables, "--for", "2s").Succeeds();

        Assert.Equal([446_106_250], _bench.Export().Where(row => row.Has("spur")).Select(row => row.Hz));
    }

    private Child Calibrate(string tables, params object[] arguments) =>
        _bench.Start(Edgeocc.Binary, ["calibrate", "--config", _bench.Config(tables), "--for", "300ms", .. arguments]);
}
