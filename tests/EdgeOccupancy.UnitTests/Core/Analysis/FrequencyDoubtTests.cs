using EdgeOccupancy.Formats.Tables;
using static EdgeOccupancy.UnitTests.EmitterListTests;

namespace EdgeOccupancy.UnitTests;

/// <summary>At 100 MHz, the worst crystal moves a signal by 12 kHz.</summary>
public class FrequencyDoubtTests
{
    private const long Hz = Logs.FirstHz;

    private static readonly ListedChannel[] Three =
    [
        Asked.Licence(Hz),
        Asked.Licence(Hz + 100_000),
        Asked.Licence(Hz + 200_000),
    ];

    [Theory]
    [InlineData(300, "licensed", "licensed")]
    [InlineData(3_000, "off_frequency", "")]
    [InlineData(-10_000, "unlicensed", "")]
    [InlineData(30_000, "unlicensed", "unlicensed")]
    public void A_receiver_in_doubt_accuses_nobody_of_what_its_crystal_could_explain(
        int offHz,
        string whenSure,
        string inDoubt
    )
    {
        IntervalRecord record = With(0, Seen(Hz + offHz, onS: 450));
        Asked doubtful = new([InDoubt(record)], Three);

        Assert.Equal([whenSure], new Asked([record], Three).Column(ResultRows.Emitter, "licence"));
        Assert.Equal([inDoubt], doubtful.Column(ResultRows.Emitter, "licence"));
        Assert.Equal(["off_frequency"], doubtful.Column(ResultRows.Emitter, "flags"));
        Assert.Equal(inDoubt, string.Join(' ', doubtful.Reported().Emitters[0].Licence));
    }

    [Fact]
    public void A_dongle_whose_error_is_not_known_yet_accuses_nobody()
    {
        // 7 ppm is 3 kHz.
        AirScene scene = new("ppm 7", AirScene.Signal("fsk", AirScene.Hz(7), 30));
        AirRun run = new AirRun(scene, 16) { Equip = band => band with { LogsTransmissions = true } }.For(2);

        Asked asked = new(run.Records, Asked.Licence((long)AirScene.Hz(7)));

        Assert.Equal([""], asked.Column(ResultRows.Emitter, "licence"));
        Assert.Contains("off_frequency", Assert.Single(asked.Column(ResultRows.Transmission, "flags")));
    }

    [Fact]
    public void Doubt_in_the_first_interval_does_not_excuse_an_emitter_for_good()
    {
        EmitterRecord seen = Seen(Hz + 3_000, onS: 450);

        Asked asked = new([InDoubt(With(0, seen)), With(1, seen), With(2, seen)], Three);

        Assert.Equal(["off_frequency"], asked.Column(ResultRows.Emitter, "licence"));
    }

    [Fact]
    public void Wide_channels_vouch_for_a_frequency_only_to_a_tenth_of_their_width()
    {
        IntervalRecord record = With(0, Seen(Hz + 3_000, onS: 450));
        record = record with { Hops = [record.Hops[0] with { BandwidthHz = 50_000 }] };

        Assert.Equal([""], new Asked([record], Three).Column(ResultRows.Emitter, "licence"));
    }

    [Fact]
    public void A_receiver_in_doubt_does_not_hold_a_wide_neighbour_against_a_narrow_licence()
    {
        IntervalRecord record = InDoubt(With(0, Seen(Hz, onS: 450) with { BandwidthHz = 11_000 }));

        Asked asked = new([record], Asked.Licence(Hz, widthHz: 6_250), Asked.Licence(Hz + 9_375));

        Assert.Equal([""], asked.Column(ResultRows.Emitter, "licence"));
    }

    [Theory]
    [InlineData(new[] { 3_000 }, new[] { "" })]
    [InlineData(new[] { 3_100, 2_900, 3_300 }, new[] { "", "", "" })]
    [InlineData(new[] { 9_000, 9_000, 9_000 }, new[] { "", "", "" })]
    [InlineData(new[] { 100, 3_000, -200 }, new[] { "licensed", "off_frequency", "licensed" })]
    [InlineData(new[] { 100, 10_000, -200 }, new[] { "licensed", "unlicensed", "licensed" })]
    public void Where_nobody_checked_the_receiver_the_other_licensees_must_vouch_for_it(int[] offsHz, string[] words)
    {
        IntervalRecord record = With(0, [.. offsHz.Select((offHz, k) => Seen(Hz + (100_000 * k) + offHz, onS: 450))]);
        foreach (
            SourceKind kind in (SourceKind[])[SourceKind.IqRecording, SourceKind.SampledLog, SourceKind.LevelReceiver]
        )
        {
            Asked asked = new([record with { Source = record.Source with { Kind = kind } }], Three);

            Assert.Equal(words, asked.Column(ResultRows.Emitter, "licence"));
            Assert.Contains("frequency_unchecked", asked.Cautions(ResultRows.Emitter));
            Assert.Contains("frequency_unchecked", asked.Cautions(ResultRows.Assignment));
            Assert.Contains(asked.Reported().Cautions, caution => caution.Key == "frequency_unchecked");
        }
    }

    [Theory]
    [InlineData(96, "frequency_in_doubt", "frequency_in_doubt")]
    [InlineData(1, "assigned_but_idle", "busy_but_unassigned")]
    public void A_licensee_that_may_show_in_the_next_channel_is_neither_idle_nor_a_stranger(
        int intervalsInDoubt,
        string own,
        string next
    )
    {
        Recorded log = Recorded.Import(Logs.RtlPower(Logs.Every(60, 1440), (_, step) => step is 1 or 9 ? -20 : -50));
        var records = log.Records.Select((record, k) => k < intervalsInDoubt ? InDoubt(record) : record);

        Asked asked = new(records, Asked.Licence(Hz), Asked.Licence(Hz + (20 * Logs.StepHz)));

        Assert.Equal(
            [own, next, "busy_but_unassigned", "assigned_but_idle"],
            asked.Column(ResultRows.Assignment, "state")
        );
    }

    /// <summary>As every release stores it: on the hops, and not on the emitters.</summary>
    private static IntervalRecord InDoubt(IntervalRecord record) =>
        record with
        {
            Hops = [.. record.Hops.Select(hop => hop with { Flags = hop.Flags | Quality.OffFrequency })],
        };
}
