using EdgeOccupancy.Core.Analysis.Emitters;

namespace EdgeOccupancy.UnitTests;

/// <summary>The comparison of tunings, on looks of levels alone.</summary>
public class TuningTests
{
    private const int Used = 3;

    [Theory]
    [InlineData(8, new double[] { 0, 25, 0 })]
    [InlineData(160, new double[] { 0, 25, 0 })]
    [InlineData(160, new double[] { 8, 0, 0 })]
    [InlineData(160, new double[] { 25, 25, 0 })]
    public void A_tuning_with_a_lifted_floor_is_not_believed_over_the_others(int channels, double[] liftedDb)
    {
        LevelRun run = new LevelRun(channels, at => at.Channel == Used ? 15 + at.GainDb : null)
        {
            LiftedDb = liftedDb,
        }.For(60);

        AssertNoTuningLeftOut(run);
        Assert.False(run.Recorded.Channels[Used].Flags.HasFlag(Quality.Ghost));
    }

    [Theory]
    [InlineData(8)]
    [InlineData(160)]
    public void Nor_is_one_in_which_overload_presses_the_signals_down(int channels)
    {
        static double PressedDb(Moment at) => (at.Tuning == 1 ? 2 : 20) + at.GainDb;

        LevelRun run = new LevelRun(channels, at => at.Channel == Used ? PressedDb(at) : null)
        {
            OverloadedTuning = 1,
        }.For(60);

        AssertNoTuningLeftOut(run);
        Assert.True(run.Recorded.Channels[Used].Flags.HasFlag(Quality.Overload));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_spur_is_still_found_while_one_floor_is_lifted(int spurTuning)
    {
        LevelRun run = new LevelRun(160, at => at.Channel == Used && at.Tuning == spurTuning ? 25 : null)
        {
            LiftedDb = [0, 10, 0],
        }.For(60);

        ChannelSummary found = run.Recorded.Channels[Used];
        Assert.Equal((0, true), (found.Total.Busy, found.Flags.HasFlag(Quality.Ghost)));
    }

    [Theory]
    [InlineData(9, 1)]
    [InlineData(15, 1)]
    [InlineData(15, 3)]
    [InlineData(30, 3)]
    public void A_brief_emitter_is_listed_and_flagged_if_one_tuning_alone_saw_it(double overNoiseDb, int times)
    {
        int seen = 0;
        double? Burst(Moment at)
        {
            bool isOn = at.Channel == Used && at.Tuning == 2 && at.GainDb == 0 && at.AtS > 10 * (seen + 1);
            bool isSent = isOn && seen < times;
            seen += isSent ? 1 : 0;
            return isSent ? overNoiseDb : null;
        }

        LevelRun run = new LevelRun(160, Burst).For(60);

        EmitterRow row = Assert.Single(run.Recorded.Emitters());
        Assert.Equal((AirScene.Hz(Used), times), (row.Emitter.FrequencyHz, row.Emitter.Looks));
        Assert.True(row.Emitter.Flags.HasFlag(Quality.Ghost));
    }

    [Theory]
    [InlineData(8, 0.01, 0.37)]
    [InlineData(8, 0.05, 1.3)]
    [InlineData(160, 0.01, 0.037)]
    [InlineData(160, 0.05, 0.13)]
    public void In_a_short_first_record_a_spur_is_flagged_or_not_counted(int channels, double retuneS, double stepS)
    {
        foreach (int steps in Enumerable.Range(1, 25))
        {
            LevelRun run = new LevelRun(channels, at => at.Channel == Used && at.Tuning == 1 ? 12 : null)
            {
                RetuneS = retuneS,
            }.For(steps * stepS);

            ChannelSummary found = run.Recorded.Channels[Used];
            Assert.True(found.Total.Busy == 0 || found.Flags.HasFlag(Quality.Learning), $"{steps}: {found.Flags}");
        }
    }

    [Fact]
    public void A_spur_that_has_shown_in_three_rounds_is_no_use_of_its_channel()
    {
        // A round of two hops takes 0.15 s, and finding a ghost five rounds.
        LevelRun run = new LevelRun(160, at => at.Channel == Used && at.Tuning == 1 ? 12 : null).For(0.55);

        ChannelSummary found = run.Recorded.Channels[Used];
        Assert.InRange(run.LooksWithSignal[Used], 3, 5);
        Assert.Equal((0, true), (found.Total.Busy, found.Flags.HasFlag(Quality.Learning)));
    }

    [Theory]
    [InlineData(8, 0.01)]
    [InlineData(8, 0.05)]
    [InlineData(160, 0.05)]
    public void A_real_user_of_a_whole_first_record_is_not_flagged_as_learning(int channels, double retuneS)
    {
        LevelRun run = new LevelRun(channels, at => at.Channel == Used ? 20 + at.GainDb : null)
        {
            RetuneS = retuneS,
        }.For(60);

        Assert.Equal(Quality.Partial, run.Recorded.Channels[Used].Total.Flags);
    }

    [Theory]
    [InlineData(0.05)]
    [InlineData(0.1)]
    [InlineData(0.3)]
    public void The_first_sweeps_of_a_tuner_that_is_slower_than_planned_are_no_gaps(double retuneS)
    {
        LevelRun run = new LevelRun(2000, at => at.Channel == Used ? 20 + at.GainDb : null) { RetuneS = retuneS }.For(
            8 * 14 * retuneS
        );

        Assert.All(run.Recorded.Records.Single().Hops, hop =>
            Assert.InRange(hop.CoveredS / (hop.LastVisitS - hop.FirstVisitS), 1, 1.3)
        );
        Assert.Single(run.Recorded.Transmissions());
    }

    [Fact]
    public void The_only_user_of_a_channel_with_a_spur_has_all_of_its_occupancy()
    {
        static double? Level(Moment at) =>
            at.AtS % 10 < 2 ? 30 + at.GainDb
            : at.Tuning == 1 ? 12
            : null;
        Timeline timeline = new LevelRun(160, at => at.Channel == Used ? Level(at) : null).For(200).Recorded.Timeline();
        LevelWatch levels = new(thresholdDb: null);

        ChannelSummary found = new Summary(timeline, TimeZoneInfo.Utc, levels.Add).Channels[Used];

        User user = levels[found.Channel.Index].Users([LevelRange.All], found.Total.Occupancy).Single();
        Assert.True(found.Flags.HasFlag(Quality.LooksLeftOut));
        Assert.Equal(20, user.Occupancy.Percent, 1.5);
    }

    private static void AssertNoTuningLeftOut(LevelRun run) =>
        Assert.Equal(run.LooksWithSignal[Used], run.Recorded.Channels[Used].Total.Observations);
}
