using EdgeOccupancy.Receivers;
using static EdgeOccupancy.UnitTests.ScheduleRun;

namespace EdgeOccupancy.UnitTests;

public sealed class VisitScheduleTests(ITestOutputHelper output)
{
    /// <summary>A retune of 30 ms, the settling, and the wait for the last buffer.</summary>
    private const double OverheadS = 0.0345;

    private static readonly Band Sweep = BandOf(440e6, 2000);
    private static readonly Band Urgent = BandOf(433.075e6, 138, shortestS: 0.4);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void An_urgent_band_never_waits_longer_than_it_needs_and_a_sweep_shares_the_rest(bool wantsChecks)
    {
        Random chance = new(4);
        ScheduleRun run = new ScheduleRun(OverheadS, Sweep, Urgent)
        {
            Asks = _ => wantsChecks && chance.Next(3) == 0 ? Urgency.Suspicion : Urgency.None,
        }.For(300);

        double[] urgentS = run.RevisitsS(Urgent);
        double[] restS = run.RevisitsS(Sweep);
        output.WriteLine($"urgent {urgentS.Average():0.000} s, at most {urgentS.Max():0.000}; rest {restS.Average()}");
        Assert.InRange(urgentS.Max(), 0.1, 0.2);
        Assert.InRange(restS.Average(), 0.6, 0.85);
        Assert.Equal(wantsChecks, run.Looks.Count(look => look.Visit.Purpose == Purpose.LowGain) > 300);
    }

    [Fact]
    public void Several_needs_are_each_met_and_a_band_of_many_hops_is_too()
    {
        Band wide = BandOf(150e6, 600, shortestS: 2);
        Band lax = BandOf(868e6, 40, shortestS: 60);
        ScheduleRun run = new ScheduleRun(OverheadS, Sweep, lax, wide, Urgent).For(300);

        Assert.InRange(run.RevisitsS(Urgent).Max(), 0.1, 0.2);
        Assert.InRange(run.RevisitsS(wide).Max(), 0.5, 1);
        Assert.Equal(run.RevisitsS(Sweep).Average(), run.RevisitsS(lax).Average(), 0.02);
    }

    [Fact]
    public void An_urgent_band_within_a_sweep_gets_one_hop_and_a_neighbour_that_fits_goes_along()
    {
        Band inside = BandOf(441_006_250, 138, shortestS: 0.4);
        Band neighbour = BandOf(442_806_250, 2);
        HopPlan plan = new ReceiverSettings().Plan([Sweep, inside, neighbour], null, crossCheck: true);

        Assert.All(plan.Tunings(), hops => Assert.Equal(140, hops.Single(hop => hop.NeedS == 0.2).Channels.Count()));
        Assert.True(new ReceiverSettings().Plan([neighbour, inside], null).IsContinuous);
    }

    [Fact]
    public void Needs_that_cannot_be_met_starve_no_band_and_are_told()
    {
        Band[] bands = [BandOf(433e6, 100, shortestS: 0.02), BandOf(150e6, 300, shortestS: 0.1), Sweep];
        ReceiverSettings receiver = new() { MeasuredRetuneS = 0.0305 };
        ScheduleRun run = new ScheduleRun(OverheadS, bands).For(120);

        // Each gives way once in a sweep: the first takes every other visit, and the second two or three in a row.
        double visitS = OverheadS + 0.003;
        Assert.InRange(run.RevisitsS(bands[0]).Average(), 2 * visitS, 2.6 * visitS);
        Assert.InRange(run.RevisitsS(Sweep).Average(), 14 * 6 * visitS, 15 * 8 * 1.2 * visitS);
        List<string> advice = PlanAdvice.For(run.Plan, receiver.ExpectedRevisits(run.Plan));
        Assert.Equal(2, advice.Count(sentence => sentence.Contains("2.4.2", StringComparison.Ordinal)));
    }

    [Fact]
    public void The_forecast_agrees_with_the_run_and_warns_of_nothing_where_needs_are_met()
    {
        ScheduleRun run = new ScheduleRun(OverheadS, Sweep, Urgent).For(300);
        Revisits forecast = new ReceiverSettings { MeasuredRetuneS = 0.0305 }.ExpectedRevisits(run.Plan);

        Assert.Equal(run.RevisitsS(Urgent).Average(), forecast.Of(run.Plan.Bands[1]), 0.005);
        Assert.Equal(run.RevisitsS(Sweep).Average(), forecast.Of(run.Plan.Bands[0]), 0.03);
        Assert.Empty(PlanAdvice.For(run.Plan, forecast));
    }

    [Fact]
    public void Stays_to_identify_are_told_to_break_a_need()
    {
        ReceiverSettings receiver = new() { MeasuredRetuneS = 0.01 };
        HopPlan plan = receiver.Plan([Sweep with { Identifies = true }, Urgent], null);

        Assert.Contains("Turn identify off", Assert.Single(PlanAdvice.For(plan, receiver.ExpectedRevisits(plan))));
    }

    [Fact]
    public void The_slices_of_a_wide_channel_stay_together()
    {
        Band television = new(new("TV"), [new(506_000_000, 8e6)], ThresholdRule.Fixed(-40));
        ScheduleRun run = new ScheduleRun(OverheadS, television, Urgent).For(20);

        int[] slices = [.. run.Looks.Select(look => run.Plan.AllHops()[look.Visit.Hop].Slice?.Index ?? 0)];
        Assert.Contains(5, slices);
        Assert.All(slices.Index().Where(each => each.Item > 0), each =>
            Assert.Equal(each.Item - 1, slices[each.Index - 1])
        );
    }

    /// <summary>Frames of 2,048 samples at 2.4 MS/s, which overlap by two thirds of one in all.</summary>
    [Theory]
    [InlineData(0.0145, 3)]
    [InlineData(0.0345, 4)]
    [InlineData(0.0545, 5)]
    [InlineData(0.4, 5)]
    public void A_slow_retune_gets_a_longer_look_unless_its_length_was_set(double overheadS, int frames)
    {
        HopPlan set = new ReceiverSettings().Plan([Sweep], observationS: 0.0025);

        Visit chosen = new ScheduleRun(overheadS, Sweep).For(10).Looks[^1].Visit;
        Assert.Equal((int)Math.Ceiling((frames - (2.0 / 3)) * 2048), chosen.Samples);
        Assert.Equal(
            6000,
            new ScheduleRun(overheadS) { Plan = set }
                .For(10)
                .Looks[^1]
                .Visit.Samples
        );
    }

    /// <summary>The first four visits last a DMR frame, or its half, third or quarter.</summary>
    [Theory]
    [InlineData(0.060 - 0.003698, 2000, false)]
    [InlineData(0.030 - 0.001991, 2000, false)]
    [InlineData(0.020 - 0.001991, 1800, false)]
    [InlineData(0.015 - 0.001991, 1800, false)]
    [InlineData(0.015 - 0.001991, 300, false)]
    [InlineData(0.020 - 0.001991, 450, false)]
    [InlineData(0.060 - 0.003698, 300, false)]
    [InlineData(0.030 - 0.001991, 2000, true)]
    [InlineData(OverheadS, 2000, true)]
    [InlineData(0.015 - 0.001991, 2000, true)]
    [InlineData(0.020 - 0.001991, 2000, true)]
    [InlineData(0.060 - 0.003698, 2000, true)]
    public void TDMA_slots_read_true_and_within_their_interval(double overheadS, int channels, bool hasUrgent)
    {
        const int Intervals = 200;
        const int IntervalS = 60;
        Band sweep = BandOf(440e6, channels);
        ScheduleRun run = new ScheduleRun(overheadS, hasUrgent ? [sweep, Urgent] : [sweep]).For(Intervals * IntervalS);

        // DMR, TETRA and GSM, each with one slot in use.
        foreach (var (frameS, share) in new[] { (0.060, 27.5 / 60), (0.170 / 3, 0.25), (0.120 / 26, 0.125) })
        {
            foreach (Band band in run.Plan.Bands)
            {
                double[] timesS = run.TimesS(band.Channels[band.Channels.Count / 2]);
                Occupancy[] found = Count(timesS, IntervalS, atS => atS / frameS % 1 < share);
                int held = found.Count(each =>
                    each.Interval95() is var (low, high) && 100 * share >= low && 100 * share <= high
                );
                double errorPct = found.Average(each => each.Percent) - (100 * share);
                output.WriteLine($"{frameS:0.0000} {band.Info.Name}: {held} of {found.Length}, {errorPct:0.00} points");
                Assert.InRange(errorPct, -1.5, 1.5);
                Assert.InRange(held, 0.85 * found.Length, found.Length);
            }
        }
    }

    /// <summary>Through the counting and the analysis, one figure for each interval.</summary>
    private static Occupancy[] Count(double[] timesS, int intervalS, Func<double, bool> isOn)
    {
        Recorded recorded = new();
        Band band = new(new("band"), [new(Logs.FirstHz, Logs.StepHz)], ThresholdRule.Fixed(-40));
        Layout layout = new([band], new(timesS[1] - timesS[0]));
        Look look = Recorded.LookAt(layout.Add(0, new(band, [.. band.Channels])), noiseDb: -60);
        Pipeline pipeline = recorded.Pipeline(layout, intervalS);
        foreach (double atS in timesS)
        {
            look.Groups[0].LevelsDb[0] = isOn(atS) ? -20 : -60;
            pipeline.Add(look, Logs.Start.AddSeconds(atS));
        }
        return [.. recorded.Records.Select(record => Recorded.Of([record]).Channels[0].Total.Occupancy)];
    }
}
