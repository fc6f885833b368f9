using EdgeOccupancy.Core.Analysis.Emitters;

namespace EdgeOccupancy.UnitTests;

public class TransmissionLogTests
{
    [Theory]
    [Trait("Speed", "Slow")]
    [InlineData("tdma", 30, 0)]
    [InlineData("voice", 11, 12)]
    public void Neither_slots_nor_fades_nor_the_end_of_an_interval_split_a_transmission(
        string kind,
        double overNoiseDb,
        double fadingHz
    )
    {
        AirScene scene = new(AirScene.Signal(kind, AirScene.Hz(7), overNoiseDb, [8, 12.5], fadingHz: fadingHz));

        AirRun run = new AirRun(scene, channels: 16) { Equip = band => band with { LogsTransmissions = true } }.For(14);

        Transmission only = Assert.Single(run.Transmissions());
        Assert.Equal(8, (only.Time.StartUtc - Logs.Start).TotalSeconds, 0.04);
        Assert.Equal(4.5, only.Time.DurationS, 0.08);
        Assert.Equal(AirScene.Hz(7), only.FrequencyHz, 500.0);
        Assert.Equal(default, only.Identity);
        Assert.DoesNotContain("coarse", only.FlagNames);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_sweep_says_how_coarse_its_log_is()
    {
        AirScene scene = new(AirScene.Signal("voice", AirScene.Hz(900), 40, [2, 5, 8, 13]));

        var log = new AirRun(scene) { Equip = band => band with { LogsTransmissions = true } }
            .For(15)
            .Transmissions();

        Assert.Equal(2, log.Count);
        Assert.All(log, each => Assert.Contains("coarse", each.FlagNames));
        Assert.InRange(log[1].ResolutionS, 0.2, 0.3);
        Assert.Equal(5, log[1].Time.DurationS, 2 * log[1].ResolutionS);
    }

    [Fact]
    public void A_log_that_its_budget_cut_short_says_so_and_keeps_the_longest()
    {
        // 2,500 pulses of 0.2 s, and then one transmission of a minute.
        Recorded recorded = Logged(3600, timeS =>
            (timeS < 2500 && timeS % 1 is > 0.05 and < 0.25) || timeS is > 3000 and < 3060
        );

        TransmissionWatch watch = new(_ => { });
        _ = new Summary(recorded.Timeline(), TimeZoneInfo.Utc, watch.Add);

        Assert.Contains("lacks 501 transmissions", Assert.Single(watch.Cautions()).Text);
        Assert.Equal(2000, recorded.Transmissions().Count);
        Assert.Equal(60, recorded.Transmissions()[^1].Time.DurationS, 0.2);
        Assert.All(recorded.Transmissions(), each => Assert.Contains("log_cut", each.FlagNames));
    }

    [Fact]
    public void An_outage_ends_a_transmission_since_nobody_saw_it_go_on()
    {
        Recorded recorded = Logged(60, timeS => timeS is > 20 and < 30 ? null : timeS > 10);

        Assert.Equal([10, 30], recorded.Transmissions().Select(each => Math.Round(each.Time.DurationS)));
    }

    private static Recorded Logged(double durationS, Func<double, bool?> isOn) =>
        Recorded.OneChannel(
            durationS,
            revisitS: 0.1,
            timeS => isOn(timeS) is { } on ? (on ? -20 : -60) : null,
            intervalS: 3600,
            logsTransmissions: true
        );
}
