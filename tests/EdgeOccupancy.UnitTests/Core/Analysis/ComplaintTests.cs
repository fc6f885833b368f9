using EdgeOccupancy.Core.Analysis.Complaints;

namespace EdgeOccupancy.UnitTests;

[Trait("Speed", "Slow")]
public class ComplaintTests(ITestOutputHelper output)
{
    private const int Scenes = 10;

    /// <summary>Seeds under 100 were used for tuning. These were not.</summary>
    private const int FirstSeed = 131;

    [Theory]
    [InlineData("user")]
    [InlineData("neighbour")]
    [InlineData("2A-B")]
    [InlineData("A+B-C")]
    [InlineData("unseen product")]
    [InlineData("none")]
    public void With_a_log_the_true_cause_or_none_is_named_nine_times_in_ten(string cause) =>
        Assert.InRange(TimesRight(cause, revisitS: 1, intervalS: 900, logsTransmissions: true), 0.9 * Scenes, Scenes);

    [Theory]
    [InlineData("user")]
    [InlineData("neighbour")]
    [InlineData("2A-B")]
    [InlineData("none")]
    [Trait("Suite", "Release")]
    public void Without_a_log_the_intervals_do_for_disturbances_that_are_as_long(string cause) =>
        Assert.InRange(TimesRight(cause, revisitS: 60, intervalS: 900, logsTransmissions: false), 0.9 * Scenes, Scenes);

    [Fact]
    public void A_time_that_lies_in_an_outage_is_not_taken_as_quiet()
    {
        Timeline timeline = Recorded.OneChannel(7200, 1, timeS => timeS is > 1000 and < 1300 ? null : -60).Timeline();
        Inquiry inquiry = new(
            timeline,
            new(Logs.FirstHz, [new(Logs.Start.AddSeconds(1050), Logs.Start.AddSeconds(1250))])
        );
        _ = new Summary(timeline, TimeZoneInfo.Utc, inquiry.Add);

        Assert.Equal(0, inquiry.Judge(timeline.Channels[0], noiseDb: -60).ObservedPeriods);
    }

    private int TimesRight(string cause, double revisitS, int intervalS, bool logsTransmissions)
    {
        bool IsRight(int seed)
        {
            ComplaintScene scene = new(seed, cause, revisitS, looks: 7200);
            Verdict verdict = scene.Judge(intervalS, logsTransmissions);
            Cause? first = verdict.Causes.FirstOrDefault();
            double[] namedHz = [.. first?.Parties.Select(party => Math.Round(party.Emitter.FrequencyHz)) ?? []];
            bool isRight = first?.Kind == scene.TrueKind && namedHz.SequenceEqual(scene.TrueHz);
            if (!isRight)
            {
                output.WriteLine(
                    $"Seed {seed}: {first?.Kind} {string.Join(' ', namedHz)} by a chance of {first?.Chance:G2}"
                );
            }
            return isRight;
        }
        int right = Enumerable.Range(FirstSeed, Scenes).Count(IsRight);
        output.WriteLine($"{cause}: {right} of {Scenes}");
        return right;
    }
}
