using EdgeOccupancy.Core.Analysis.Emitters;

namespace EdgeOccupancy.UnitTests;

public class EmitterListTests
{
    private const long Hz = Logs.FirstHz;

    private static IntervalRecord Quiet { get; } = Recorded.OneChannel(900, 1, _ => -60).Records[0];

    [Fact]
    public void One_transmitter_is_one_row_over_intervals_and_a_gap_does_not_count_as_idle()
    {
        Recorded recorded = Recorded.Of([
            With(0, Seen(Hz + 200, onS: 450)),
            With(1),
            With(8, Seen(Hz - 200, onS: 450)),
        ]);

        EmitterRow row = Assert.Single(recorded.Emitters());

        Assert.Equal(Hz, row.Emitter.FrequencyHz, 0.5);
        Assert.Equal(100 / 3.0, row.OccupancyPct, 0.01);
        Assert.Equal(new(Logs.Start.AddSeconds(100), Logs.Start.AddSeconds((8 * 900) + 800)), row.Seen);
    }

    [Fact]
    public void Records_that_were_not_searched_do_not_dilute_an_emitter_and_are_mentioned()
    {
        Timeline timeline = Recorded.Of([With(0) with { Emitters = null }, With(1, Seen(Hz, onS: 450))]).Timeline();
        EmitterWatch watch = new(timeline);
        _ = new Summary(timeline, TimeZoneInfo.Utc, watch.Add);

        Assert.Equal(50, Assert.Single(watch.Rows()).OccupancyPct, 0.01);
        Assert.Equal("emitters_unsearched", Assert.Single(watch.Cautions()).Key);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void In_a_log_with_one_step_to_a_channel_two_neighbours_stay_two(int stepsApart)
    {
        bool IsOn(int sweep, int step) => (step == 10 && sweep % 3 == 0) || (step == 10 + stepsApart && sweep % 3 == 1);

        var rows = Recorded
            .Import(Logs.RtlPower(Logs.Every(10, 90), (sweep, step) => IsOn(sweep, step) ? -20 : -50, steps: 32))
            .Emitters();

        Assert.Equal(
            [10, 10 + stepsApart],
            rows.Select(row => Math.Round((row.Emitter.FrequencyHz - Hz) / Logs.StepHz))
        );
        Assert.All(rows, row => Assert.Equal(33.3, row.OccupancyPct, 0.5));
    }

    [Theory]
    [InlineData(2000, false)]
    [InlineData(2001, true)]
    public void An_interval_with_more_emitters_than_a_record_holds_says_so(int count, bool isCut)
    {
        string log = Logs.RtlPower(Logs.Every(10, 6), (_, step) => step % 4 == 1 ? -20 : -50, steps: 4 * count);
        Timeline timeline = Recorded.Import(log).Timeline();
        EmitterWatch watch = new(timeline);
        _ = new Summary(timeline, TimeZoneInfo.Utc, watch.Add);

        Assert.Equal(2000, watch.Rows().Count);
        Assert.All(watch.Rows(), row => Assert.Equal(isCut, row.Emitter.Flags.Names().Contains("emitters_cut")));
        Assert.Equal(isCut, watch.Cautions().Any(caution => caution.Key == "emitters_cut"));
    }

    [Fact]
    public void Two_sources_of_the_same_time_are_averaged() =>
        Assert.Equal(
            30,
            Assert
                .Single(Recorded.Of([With(0, Seen(Hz, onS: 180)), With(0, Seen(Hz, onS: 360))]).Emitters())
                .OccupancyPct,
            0.01
        );

    [Fact]
    public void What_was_seen_before_the_crystal_was_known_is_moved_to_its_true_frequency()
    {
        IntervalRecord before = With(0, Seen((long)(Hz * (1 - 37e-6)), onS: 450));
        IntervalRecord after = With(1, Seen(Hz, onS: 450)) with { Source = Quiet.Source with { CrystalPpm = 37 } };

        Assert.Equal(Hz, Assert.Single(Recorded.Of([before, after]).Emitters()).Emitter.FrequencyHz, 5.0);
    }

    [Theory]
    [InlineData("same", 1)]
    [InlineData("other", 2)]
    public void So_is_what_was_seen_under_a_doubtful_estimate_that_the_same_start_mended(string nextStream, int rows)
    {
        IntervalRecord wrong = With(0, Seen((long)(Hz * (1 + 28e-6)), onS: 450)) with
        {
            Id = new("n", "same", 1),
            Source = Quiet.Source with { CrystalPpm = 65 },
            Hops = [Quiet.Hops[0] with { Flags = Quality.OffFrequency }],
        };
        IntervalRecord right = With(1, Seen(Hz, onS: 450)) with
        {
            Id = new("n", nextStream, 2),
            Source = Quiet.Source with { CrystalPpm = 37 },
        };

        List<EmitterRow> found = Recorded.Of([wrong, right]).Emitters();

        Assert.Equal(rows, found.Count);
        Assert.Equal(Hz, found[0].Emitter.FrequencyHz, 5.0);
    }

    [Theory]
    [InlineData(300, 9_000, 50, false, "Taxis", "licensed")]
    [InlineData(3_000, 9_000, 50, false, "Taxis", "off_frequency")]
    [InlineData(0, 17_000, 50, false, "Taxis", "too_wide")]
    [InlineData(-3_000, 17_000, 50, false, "Taxis", "off_frequency too_wide")]
    [InlineData(12_500, 9_000, 50, false, "", "unlicensed")]
    [InlineData(3_000, 17_000, 2, false, "Taxis", "")]
    [InlineData(3_000, 9_000, 50, true, "Taxis", "")]
    public void An_emitter_is_held_against_its_licence_but_not_on_doubtful_evidence(
        int offHz,
        double widthHz,
        int looks,
        bool isReceiverInDoubt,
        string name,
        string findings
    )
    {
        EmitterRecord seen = Seen(Hz + offHz, onS: 450) with
        {
            BandwidthHz = widthHz,
            Looks = looks,
            Flags = isReceiverInDoubt ? Quality.OffFrequency : Quality.None,
        };

        Licence licence = new Licences([new(new(Hz, 12_500, "Taxis"), null)]).Of(new(Quiet, seen));

        Assert.Equal((name, findings), (licence.Name, string.Join(' ', licence.Findings)));
    }

    [Theory]
    [InlineData((int)Quality.Unconfirmed)]
    [InlineData((int)Quality.Intermod)]
    public void The_findings_call_nothing_unlicensed_outright_that_the_receiver_may_have_made(int flags)
    {
        EmitterRecord sure = Seen(Logs.FirstHz, onS: 90);
        EmitterRecord doubtful = Seen(Logs.FirstHz + 50_000, onS: 2) with { Flags = (Quality)flags };

        string[] findings = new Asked([With(0, sure, doubtful)], Asked.Licence(2 * Logs.FirstHz)).Reported().Findings;

        Assert.Contains(
            "2 emitters were found. Unlicensed: 100.000\u00A0MHz and 100.050\u00A0MHz (perhaps made by the receiver).",
            findings
        );
    }

    internal static EmitterRecord Seen(long hz, double onS) =>
        new(hz, 8000, -30, onS, Looks: (int)onS, FirstS: 100, LastS: 800, Quality.None);

    internal static IntervalRecord With(int interval, params EmitterRecord[] emitters) =>
        Quiet with
        {
            StartUtc = Logs.Start.AddSeconds(900 * interval),
            Emitters = emitters,
        };
}
