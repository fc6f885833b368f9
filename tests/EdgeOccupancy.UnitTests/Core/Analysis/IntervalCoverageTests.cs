namespace EdgeOccupancy.UnitTests;

/// <summary>
/// Seeded simulations of a channel looked at once a second for an hour, against the time for which it was really busy.
/// </summary>
[Trait("Speed", "Slow")]
public class IntervalCoverageTests(ITestOutputHelper output)
{
    private const int Trials = 1000;
    private const int Seconds = 3600;

    [Theory]
    [InlineData(0.05, 0.01, false)]
    [InlineData(0.05, 0.10, false)]
    [InlineData(0.3, 0.10, true)]
    [InlineData(0.3, 0.50, false)]
    [InlineData(0.8, 0.20, false)]
    [InlineData(2.5, 0.20, true)]
    [InlineData(3, 0.20, false)]
    [InlineData(20, 0.10, false)]
    [InlineData(20.5, 0.50, true)]
    [InlineData(120, 0.30, false)]
    public void It_covers_the_truth_without_being_needlessly_wide(double transmissionS, double share, bool fixedLength)
    {
        Random random = new(1);
        var trials = Enumerable
            .Range(0, Trials)
            .Select(_ =>
            {
                bool[] busy = new bool[Seconds];
                double trueS = 0;
                for (
                    double onS = random.Exponential(transmissionS / share), offS;
                    onS < Seconds;
                    onS = offS + random.Exponential(transmissionS * (1 - share) / share)
                )
                {
                    offS = Math.Min(Seconds, onS + (fixedLength ? transmissionS : random.Exponential(transmissionS)));
                    trueS += offS - onS;
                    busy.AsSpan((int)Math.Ceiling(onS - 0.5)..(int)Math.Ceiling(offS - 0.5)).Fill(true);
                }
                Occupancy measured = Recorded
                    .OneChannel(Seconds, 1, s => busy[(int)s] ? -30 : -50)
                    .Channels[0]
                    .Total.Occupancy;
                return (TruePct: 100 * trueS / Seconds, measured.Percent, Interval: measured.Interval95());
            })
            .ToList();

        double coverage =
            trials.Count(trial => trial.TruePct >= trial.Interval.LowPct && trial.TruePct <= trial.Interval.HighPct)
            / (double)Trials;
        double neededWidth = 2 * 1.96 * Math.Sqrt(trials.Average(trial => Math.Pow(trial.Percent - trial.TruePct, 2)));
        double widthRatio = trials.Average(trial => trial.Interval.HighPct - trial.Interval.LowPct) / neededWidth;
        output.WriteLine($"covers {coverage:P1}, {widthRatio:0.00} times the needed width");
        Assert.InRange(coverage, 0.93, 1);
        // Near the revisit time, looks alone cannot tell a pulse from a transmission, and the interval must allow for
        // both.
        Assert.InRange(widthRatio, 0.9, transmissionS is > 0.5 and < 5 ? 1.75 : 1.4);
    }

    [Fact]
    public void It_has_width_at_zero_and_at_a_hundred_percent()
    {
        // Wilson's bound for no hit in n looks is 3.84 / (n + 3.84).
        Assert.Equal(
            100 * 3.8415 / 903.8415,
            Recorded.OneChannel(900, 1, _ => -50).Channels[0].Total.Occupancy.Interval95().HighPct,
            1e-4
        );
        Assert.Equal(
            100 * 900 / 903.8415,
            Recorded.OneChannel(900, 1, _ => -30).Channels[0].Total.Occupancy.Interval95().LowPct,
            1e-4
        );
    }

    [Fact]
    public void Half_a_point_at_ten_percent_takes_13830_looks_at_pulses() =>
        Assert.Equal(13_830, Accuracy.SecondsForPulses(0.1, 0.5, revisitS: 1), 1.0);
}
