using EdgeOccupancy.Messaging;
using EdgeOccupancy.Node.Fleet;

namespace EdgeOccupancy.UnitTests;

public sealed class AlertTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Occupancy_that_hovers_at_its_limit_or_goes_unobserved_raises_one_alert() =>
        Assert.Equal(
            "- - raised - - - - cleared",
            Changes(
                new(50, false, null),
                (10, -60),
                (50, -60),
                (51, -60),
                (49, -60),
                (52, -60),
                (null, -60),
                (47, -60),
                (44, -60)
            )
        );

    [Fact]
    public void An_emitter_or_a_code_that_is_new_after_the_learning_time_is_announced_once_across_restarts()
    {
        EmitterRecord usual = EmitterListTests.Seen(Logs.FirstHz, onS: 90);
        EmitterRecord learned = usual with { FrequencyHz = Logs.FirstHz + 25_000 };
        EmitterRecord stranger = usual with { FrequencyHz = Logs.FirstHz + 12_500 };
        EmitterRecord guest = usual with
        {
            Heard = [new(new(SignalKind.Dmr, new(CodeSystem.ColourCode, 3)), 90, -30, 0, 90)],
        };
        EmitterRecord[][] intervals =
        [
            [usual],
            [learned],
            [usual, learned],
            [stranger],
            [stranger],
            [guest],
        ];
        List<EventPayload> events = [];

        foreach (var (interval, emitters) in intervals.Index())
        {
            IntervalRecord record = EmitterListTests.With(interval, emitters);
            Band band = new(record.Band, [new(Logs.FirstHz, Logs.StepHz)], ThresholdRule.Default)
            {
                Alerts = new() { NewEmitterAfterS = 1800 },
            };
            AlertWatch watch = new(
                "n",
                new(new(_scratch.Root), "alerts", StateJson.Default.KeptAlerts, Assert.Fail),
                events.Add
            );
            watch.Judge(record, [band]);
        }

        Assert.Equal(["raised", "cleared", "raised"], events.Select(each => each.StateWord));
        Assert.EndsWith($"not seen before: {Core.Text.Quantity.Hz(stranger.FrequencyHz)}.", events[0].Message);
        Assert.EndsWith(" CC 3.", events[2].Message);
    }

    [Fact]
    public void Any_activity_on_a_silent_channel_raises_one_alert() =>
        Assert.Equal(
            "- raised - - cleared",
            Changes(new(null, true, null), (0, -60), (2, -60), (30, -60), (null, -60), (0, -60))
        );

    [Fact]
    public void A_risen_noise_floor_never_becomes_the_usual_one() =>
        Assert.Equal(
            $"- - raised {string.Join(' ', Enumerable.Repeat('-', 199))} cleared",
            Changes(
                new(null, false, 6),
                [(0, -60), (0, -56), .. Enumerable.Repeat<(double?, double)>((0, -53), 200), (0, -59)]
            )
        );

    [Fact]
    public void A_neighbours_spill_raises_no_alert_and_is_set_apart_in_the_summary()
    {
        IntervalRecord record = Recorded.OneChannel(900, 9, _ => -20).Records[0];
        ChannelRecord spilt = record.Hops[0].Channels[0] with { Spill = 100, Flags = Quality.Spill };
        record = record with { Hops = [record.Hops[0] with { TellsSpill = true, Channels = [spilt] }] };
        Band band = new(record.Band, [new(Logs.FirstHz, Logs.StepHz)], ThresholdRule.Default)
        {
            Alerts = new(50, true, null),
        };

        new AlertWatch("n", new(new(_scratch.Root), "alerts", StateJson.Default.KeptAlerts, Assert.Fail), alert =>
            Assert.Fail(alert.Message!)
        ).Judge(record, [band]);

        SummaryPayload summary = SummaryPayload.Of(record);
        Assert.Equal(
            (100, 0, Logs.FirstHz),
            (summary.OccupancyPct[0], summary.OwnPct[0], summary.FlaggedHz["spill"].Single())
        );
    }

    [Theory]
    [InlineData(50.0, false)]
    [InlineData(null, true)]
    public void A_masked_channel_holds_its_own_alert_and_no_other(double? overPct, bool ifActive)
    {
        IntervalRecord record = Recorded.OneChannel(900, 9, _ => -20).Records[0];
        ChannelRecord busy = record.Hops[0].Channels[0];
        ChannelRecord idle = Recorded.OneChannel(900, 9, _ => -60).Records[0].Hops[0].Channels[0];
        ChannelRecord masked = idle with { Levels = default, Sums = MaskedLooks.Sums(100), Flags = Quality.Masked };
        ChannelRecord mostlyMasked = masked with { Levels = new(-60, (int[])[10]), Sums = MaskedLooks.Sums(90) };
        ChannelRecord product = masked with { FrequencyHz = busy.FrequencyHz + 25_000 };
        Band band = new(record.Band, [new(Logs.FirstHz, Logs.StepHz)], ThresholdRule.Default)
        {
            Alerts = new(overPct, ifActive, null),
        };
        string ChangeBy(ChannelRecord channel)
        {
            List<EventPayload> events = [];
            StateFile<KeptAlerts> file = new(new(_scratch.Root), "alerts", StateJson.Default.KeptAlerts, Assert.Fail);
            HopRecord hop = record.Hops[0] with { Channels = [channel, product] };
            new AlertWatch("n", file, events.Add).Judge(record with { Hops = [hop] }, [band]);
            return events.SingleOrDefault()?.StateWord ?? "-";
        }

        string[] changes = Array.ConvertAll([busy, masked, mostlyMasked, idle], ChangeBy);

        Assert.Equal(["raised", "-", "-", "cleared"], changes);
    }

    /// <summary>The node restarts before each interval.</summary>
    private string Changes(AlertRule rule, params (double? Pct, double NoiseDb)[] intervals) =>
        string.Join(
            ' ',
            intervals.Select(interval =>
            {
                IntervalRecord record = Recorded
                    .OneChannel(900, 9, s => interval.Pct is null && s > 90 ? null
                        : s < 9 * interval.Pct ? -20
                        : -60)
                    .Records[0];
                List<EventPayload> events = [];
                new AlertWatch(
                    "n",
                    new(new(_scratch.Root), "alerts", StateJson.Default.KeptAlerts, Assert.Fail),
                    events.Add
                ).Judge(
                    record with
                    {
                        Hops = [record.Hops[0] with { NoiseDb = interval.NoiseDb }],
                    },
                    [new(record.Band, [new(Logs.FirstHz, Logs.StepHz)], ThresholdRule.Default) { Alerts = rule }]
                );
                return events.SingleOrDefault()?.StateWord ?? "-";
            })
        );
}
