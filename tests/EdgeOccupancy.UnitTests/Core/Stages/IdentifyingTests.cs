using EdgeOccupancy.Core.Analysis.Emitters;
using EdgeOccupancy.Core.Stages.Identifying;

namespace EdgeOccupancy.UnitTests;

[Trait("Speed", "Slow")]
public class IdentifyingTests(ITestOutputHelper output)
{
    public static TheoryData<string, string, string> Kinds { get; } =
        new()
        {
            { "carrier", "carrier", "" },
            { "am", "am", "" },
            { "speech:100", "fm", "" },
            { "speech:203", "fm", "" },
            { "voice", "fm", "CTCSS 88.5" },
            { "ctcss:67.0", "fm", "CTCSS 67.0" },
            { "ctcss:69.3", "fm", "CTCSS 69.3" },
            { "ctcss:254.1", "fm", "CTCSS 254.1" },
            { "dcs:023", "fm", "DCS 023" },
            { "dcs:754", "fm", "DCS 754" },
            { "dmr:0", "dmr", "CC 0" },
            { "dmr:10", "dmr", "CC 10" },
            { "p25:293", "p25", "NAC 293" },
            { "fsk", "unknown", "" },
            { "tdma", "unknown", "" },
            { "pager", "unknown", "" },
            { "psk", "unknown", "" },
        };

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Two_seconds_give_the_kind_and_the_code(string sent, string kind, string code)
    {
        foreach (double overNoiseDb in (double[])[20, 45])
        {
            AirScene scene = new(AirScene.Signal(sent, AirScene.Hz(7) + 400, overNoiseDb, [0.5, 2.5]));

            AirRun run = Run(scene, 3);

            Identity logged = Assert.Single(run.Transmissions()).Identity;
            Assert.Equal((kind, code), (logged.KindName, logged.Code.ToString()));
            Assert.Equal(logged, Assert.Single(run.Emitters()).Identity);
        }
    }

    [Theory]
    [InlineData("fsk", 6_250)]
    [InlineData("psk", 25_000)]
    [InlineData("voice", 200_000)]
    public void NXDN_TETRA_and_broadcasts_are_unknown(string sent, double widthHz)
    {
        AirScene scene = new(AirScene.Signal(sent, AirScene.Hz(20), 35, widthHz: widthHz));

        Assert.Equal(new(SignalKind.Unknown), Assert.Single(Run(scene, 3).Emitters()).Identity);
    }

    [Fact]
    public void The_word_of_DCS_023_is_the_published_one() =>
        Assert.Equal(0b11101100011_100_000010011u, BlockCodes.DcsWord(Convert.ToInt32("023", 8)));

    [Theory]
    [InlineData(121, 20, 85)]
    [InlineData(122, 35, 85)]
    [InlineData(123, 14, 0)]
    [InlineData(124, 10, 0)]
    [InlineData(125, 7, 0)]
    [InlineData(126, 5, 0)]
    public void Transmissions_get_their_start_and_their_tone_and_never_a_wrong_one(
        int seed,
        double overNoiseDb,
        double leastRightPct
    )
    {
        TalkScene scene = new(seed, overNoiseDb, seconds: 30);

        List<Talk> logged = Run(scene.Air, 30).Transmissions().ConvertAll(TalkOf);

        var (onTimePct, rightPct, wrong) = scene.Judge(logged);
        output.WriteLine(
            $"{overNoiseDb} dB: of {scene.Talks.Count}, {onTimePct:0} % on time, {rightPct:0} % right, "
                + $"{wrong} wrong; {logged.Count} logged"
        );
        Assert.Equal(0, wrong);
        Assert.InRange(rightPct, leastRightPct, 100);
        Assert.InRange(onTimePct, overNoiseDb >= 20 ? 90 : 0, 100);
    }

    [Fact]
    public void Two_firms_at_one_level_on_one_channel_each_get_their_own_occupancy()
    {
        AirScene scene = new(
            AirScene.Signal("ctcss:67.0", AirScene.Hz(7), 30, AirScene.Every(periodS: 10, onS: 4, firstS: 1)),
            AirScene.Signal("dcs:023", AirScene.Hz(7), 30, AirScene.Every(periodS: 10, onS: 2, firstS: 7))
        );

        var rows = Run(scene, 20).Emitters();

        Assert.Equal(["CTCSS 67.0", "DCS 023"], rows.Select(row => row.Identity.Code.ToString()));
        Assert.Equal(40, rows[0].OccupancyPct, 1.0);
        Assert.Equal(20, rows[1].OccupancyPct, 1.0);
    }

    [Theory]
    [InlineData("ctcss:88.5", "speech:140", "CTCSS 88.5", "")]
    [InlineData("speech:140", "dcs:023", "", "DCS 023")]
    [InlineData("ctcss:88.5", "ctcss:123.0", "CTCSS 88.5", "CTCSS 123.0")]
    [InlineData("dmr:1", "ctcss:100.0", "CC 1", "CTCSS 100.0")]
    [InlineData("dmr:1", "dmr:9", "CC 1", "CC 9")]
    public void A_user_who_follows_another_with_no_pause_does_not_get_its_code(
        string first,
        string second,
        string firstCode,
        string secondCode
    )
    {
        AirScene scene = new(
            AirScene.Signal(first, AirScene.Hz(7), 30, [1, 6]),
            AirScene.Signal(second, AirScene.Hz(7), 30, [6.1, 13])
        );

        List<Talk> logged = Run(scene, 14).Transmissions().ConvertAll(TalkOf);

        Assert.Equal([firstCode, secondCode], logged.Select(talk => talk.Code));
        Assert.Equal(6, logged[1].StartS, 1.0);
        Assert.Equal(13, logged[1].EndS, 0.1);
    }

    [Fact]
    public void A_sweep_finds_codes_in_its_stays_and_its_occupancy_is_not_biased()
    {
        AirScene scene = new(
            AirScene.Signal("ctcss:123.0", AirScene.Hz(20), 30, AirScene.Every(periodS: 7, onS: 4.2)),
            AirScene.Signal("dmr:7", AirScene.Hz(300), 30),
            AirScene.Signal("p25:4A1", AirScene.Hz(560), 30, AirScene.Every(periodS: 10, onS: 7))
        );

        AirRun run = new AirRun(scene, channels: 600) { Equip = band => band with { Identifies = true } }.For(70);
        AirRun plain = new AirRun(scene, channels: 600).For(70);

        Assert.Equal(["CTCSS 123.0", "CC 7", "NAC 4A1"], run.Emitters().Select(row => row.Identity.Code.ToString()));
        Assert.Equal(60, run.Channel(20).Total.OwnPct, 3.0);
        Assert.Equal(70, run.Channel(560).Total.OwnPct, 3.0);
        Assert.InRange(run.Channel(20).CoveredPct, 99, 100);
        Assert.InRange((double)run.Channel(20).Total.Observations / plain.Channel(20).Total.Observations, 0.88, 0.95);
    }

    private static AirRun Run(AirScene scene, double seconds) =>
        new AirRun(scene, TalkScene.Channels)
        {
            Equip = band => band with { Identifies = true, LogsTransmissions = true },
        }.For(seconds);

    private static Talk TalkOf(Transmission each) =>
        new(
            each.FrequencyHz,
            (each.Time.StartUtc - Logs.Start).TotalSeconds,
            (each.Time.EndUtc - Logs.Start).TotalSeconds,
            each.Identity.Code.ToString()
        );
}
