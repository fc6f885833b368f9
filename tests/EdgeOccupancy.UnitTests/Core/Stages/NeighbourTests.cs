using System.Numerics;
using EdgeOccupancy.Core.Analysis.Emitters;
using EdgeOccupancy.Core.Dsp;

namespace EdgeOccupancy.UnitTests;

/// <summary>A user 40 dB over the noise, and one of 25 dB on each side, as its sidebands would lie.</summary>
public class NeighbourTests
{
    private static readonly double[] LevelsDb = [25, 40, 25];

    [Theory]
    [Trait("Speed", "Slow")]
    [InlineData("voice", 12_500, false)]
    [InlineData("voice", 25_000, true)]
    [InlineData("fsk", 12_500, true)]
    [InlineData("psk", 25_000, false)]
    [InlineData("carrier", 12_500, false)]
    public void They_are_three_emitters_in_every_interval(string kind, double widthHz, bool areKeyed)
    {
        AirScene scene = new(
            LevelsDb.Select(
                (db, k) =>
                    AirScene.Signal(
                        kind,
                        AirScene.Hz(18.3 + (2 * k)),
                        db,
                        areKeyed ? AirScene.Every(0.5 + (0.13 * k), 0.3, 0.1 * k) : null,
                        widthHz
                    )
            )
        );

        AirRun run = new AirRun(scene, channels: 40)
        {
            IntervalS = 1,
            Equip = band => band with { IsSearch = true },
        }.For(4);

        List<EmitterRow> rows = run.Emitters();
        Assert.Equal([18.3, 20.3, 22.3], rows.Select(row => Math.Round((row.Emitter.FrequencyHz - 440e6) / 1250) / 10));
        Assert.All(rows, row => Assert.InRange(row.Emitter.BandwidthHz, 0, widthHz));
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(1, true)]
    [InlineData(2, false)]
    [InlineData(2, true)]
    public void In_a_log_they_are_three_where_a_quiet_step_parts_them(int quietSteps, bool areKeyed)
    {
        int apart = quietSteps + 1;

        List<EmitterRow> rows = InLog(apart, areKeyed);

        Assert.Equal([16 - apart, 16, 16 + apart], rows.Select(StepOf));
    }

    [Fact]
    public void In_a_log_with_fine_steps_their_own_times_part_them_where_no_valley_does()
    {
        // Each user is four steps wide, and shares its outer steps with the next.
        double[] shape = [0.2, 1, 1, 1, 0.2];
        double LevelDb(int sweep, int step)
        {
            double PowerOf(int user) =>
                IsOn(user, sweep)
                    ? Decibels.ToPower(LevelsDb[user]) * shape.ElementAtOrDefault(step - 10 - (4 * user))
                    : 0;
            return Logs.QuietDb + Decibels.FromPower(1 + PowerOf(0) + PowerOf(1) + PowerOf(2));
        }
        string log = Logs.RtlPower(Logs.Every(5, 120), LevelDb, steps: 64, stepHz: 3125);

        List<EmitterRow> rows = Recorded.Import(log).Emitters();

        Assert.Equal([12, 16, 20], rows.Select(row => Math.Round((row.Emitter.FrequencyHz - Logs.FirstHz) / 3125)));
        Assert.Equal([40, 48, 51], rows.Select(row => Math.Round(1.2 * row.OccupancyPct)));
    }

    [Fact]
    public void Where_a_log_cannot_part_them_the_one_in_the_middle_is_not_called_too_wide()
    {
        EmitterRow row = Assert.Single(InLog(stepsApart: 1, areKeyed: false));
        Licences licences = new([new(new(Logs.FirstHz + (16 * Logs.StepHz), 12_500, "Taxis"), null)]);

        Assert.InRange(row.Emitter.BandwidthHz, 25_000, 37_500);
        Assert.Empty(licences.Of(row.Emitter).Findings);
    }

    [Fact]
    public void Intervals_in_which_they_cannot_be_parted_do_not_count_as_their_silence()
    {
        // Each minute but the first, skirts fill the steps between the three.
        static double LevelDb(int sweep, int step) =>
            Logs.QuietDb
            + step switch
            {
                14 or 18 => 25,
                16 => 40,
                15 or 17 when sweep >= 12 => 25,
                _ => 0,
            };

        Recorded recorded = Recorded.Import(
            Logs.RtlPower(Logs.Every(5, 120), LevelDb),
            Recorded.Options(intervalS: 60)
        );

        Assert.Equal([3, 1], recorded.Records[..2].Select(record => record.Emitters!.Length));
        Assert.Equal([100, 100, 100], recorded.Emitters().Select(row => Math.Round(row.OccupancyPct)));
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void One_user_that_really_is_too_wide_is_called_so()
    {
        AirScene scene = new(AirScene.Signal("psk", AirScene.Hz(20), 30, AirScene.Every(1, 0.6), widthHz: 25_000));
        Licences licences = new([new(new((long)AirScene.Hz(20), 12_500, "Taxis"), null)]);

        EmitterRow row = Assert.Single(new AirRun(scene, channels: 40).For(4).Emitters());

        Assert.Equal(["too_wide"], licences.Of(row.Emitter).Findings);
    }

    [Fact]
    public void Lines_that_come_and_go_with_a_carrier_are_its_sidebands()
    {
        static bool IsKeyed(int sample) => sample % 125_000 < 50_000;
        IEnumerable<Complex> samples = Signals
            .Noise(500_000, -50, seed: 6)
            .WithTone(0.2, -20, IsKeyed)
            .WithTone(0.1, -35, IsKeyed)
            .WithTone(0.3, -35, IsKeyed);

        Recorded recorded = Recorded.Import(
            samples.ToArray().Encode("cs16"),
            new([], ThresholdRule.Default, 900),
            "x_440M_250k.cs16"
        );

        Assert.Equal(440_050_000, Assert.Single(recorded.Emitters()).Emitter.FrequencyHz, 1000.0);
    }

    /// <summary>In 120 sweeps that is 40, 48 and 51 times.</summary>
    private static bool IsOn(int user, int sweep) => sweep % (3 + (2 * user)) >= 2 + user;

    private static double StepOf(EmitterRow row) => Math.Round((row.Emitter.FrequencyHz - Logs.FirstHz) / Logs.StepHz);

    private static List<EmitterRow> InLog(int stepsApart, bool areKeyed)
    {
        double LevelDb(int sweep, int step)
        {
            int user = Array.IndexOf([16 - stepsApart, 16, 16 + stepsApart], step);
            bool isOn = user >= 0 && (!areKeyed || IsOn(user, sweep));
            return Logs.QuietDb + (isOn ? LevelsDb[user] : 0);
        }
        return Recorded.Import(Logs.RtlPower(Logs.Every(5, 120), LevelDb)).Emitters();
    }
}
