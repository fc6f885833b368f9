using System.Globalization;

namespace EdgeOccupancy.EndToEndTests;

/// <summary>The published node, through SoapyRTLSDR, on scenes that were not used for tuning.</summary>
[Collection<Figures>]
[Trait("Needs", "RealTime")]
public sealed class WhoIsThereTests(ITestOutputHelper output) : IDisposable
{
    private const string FiveSeconds = "[measurement]\ninterval = \"5s\"\n";

    private readonly Bench _bench = new();

    public void Dispose() => _bench.Dispose();

    [Fact]
    [Trait("Suite", "Release")]
    public void A_range_with_no_step_lists_its_emitters_and_their_licences()
    {
        AirScene scene = AirScene.FromSeed(211, "--no-raster --users 30 --masts");
        SceneSignal licensed = scene.Signals.First(each => each.Kind == "fsk");
        string list = _bench.Files.Write("licences.csv", $"frequency_hz,name,bandwidth\n{licensed.Hz},=Taxis,12.5k\n");
        _bench.Scene(scene.Lines);

        _bench.Run($"{FiveSeconds}[[band]]\nfirst = \"440M\"\nlast = \"464.98M\"\n", "--for", "30s").Succeeds();

        List<Row> rows = _bench.Export("--per", "emitter", "--assignments", list);
        EmitterScore score = new(
            scene,
            rows.ConvertAll(row => new ListedEmitter(
                row.Hz,
                row["bandwidth_hz"],
                row["level_db"],
                row.Pct,
                row.Has("ghost") || row.Has("intermod")
            )),
            lastHz: 465e6
        );
        output.WriteLine($"{score}");
        Assert.InRange(score.Once.Length, 28, 30);
        Assert.InRange(score.False.Length, 0, 2);
        Assert.InRange(score.Mismeasured.Count(), 0, 4);
        Row named = Assert.Single(rows, row => row.Text["licence"] != "unlicensed");
        Assert.Equal(("'=Taxis", "licensed"), (named.Text["name"], named.Text["licence"]));
    }

    [Fact]
    public void Transmissions_and_their_tones_reach_the_hub()
    {
        // The node checks the sample rate before it counts anything, which takes up to 2 s on a busy machine.
        TalkScene scene = new(212, overNoiseDb: 22, seconds: 24, quietS: 2.5);
        using Headquarters fleet = new(onPostgres: false);
        fleet.Broker();
        fleet.CollectingHub();
        _bench.Scene(scene.Air.Lines);
        string band =
            $"[[band]]\nfirst = {AirScene.Hz(0)}\nlast = {AirScene.Hz(TalkScene.Channels - 1)}\nstep = 12500\n"
            + "log_transmissions = true\nidentify = true\n";

        output.WriteLine(_bench.Run(FiveSeconds + fleet.Mqtt + band, "--for", "25s").Succeeds().Errors);

        List<Row> rows = _bench.Export("--per", "transmission");
        List<Talk> logged = InSceneTime(rows, scene);
        var (onTimePct, rightPct, wrong) = scene.Judge(logged);
        output.WriteLine($"Of {scene.Talks.Count}, {onTimePct:0} % on time, {rightPct:0} % right, {wrong} wrong");
        output.WriteLine(string.Join('\n', scene.Misses(logged)));
        Assert.InRange(onTimePct, 90, 100);
        Assert.InRange(rightPct, 85, 100);
        Assert.Equal(0, wrong);
        string AtHub() => fleet.Command("export", "--node", "site-07", "--per", "transmission").Succeeds().Output;
        string atNode = Edgeocc.Run("export", "--data", _bench.Data, "--per", "transmission").Succeeds().Output;
        Wait.Until(() => AtHub() == atNode, AtHub);
    }

    /// <summary>
    /// The scene's clock starts when the dongle is opened. The offset that most starts agree on ties the two.
    /// </summary>
    private static List<Talk> InSceneTime(List<Row> rows, TalkScene scene)
    {
        static double StartS(Row row) =>
            (
                DateTimeOffset.Parse(row.Text["start_utc"], CultureInfo.InvariantCulture) - DateTimeOffset.UnixEpoch
            ).TotalSeconds;

        double[] offsetsS =
        [
            .. from row in rows
            from talk in scene.Talks
            where Math.Abs(row.Hz - talk.Hz) < 3000
            select StartS(row) - talk.StartS,
        ];
        double zeroS = offsetsS.MaxBy(offsetS => offsetsS.Count(other => Math.Abs(other - offsetS) < 0.01));
        return rows.ConvertAll(row => new Talk(
            row.Hz,
            StartS(row) - zeroS,
            StartS(row) + row["duration_s"] - zeroS,
            row.Text["code"]
        ));
    }
}
