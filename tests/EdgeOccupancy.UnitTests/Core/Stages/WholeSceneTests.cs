namespace EdgeOccupancy.UnitTests;

/// <summary>Seeds under 100 were used for tuning. These were not.</summary>
[Trait("Speed", "Slow")]
public class WholeSceneTests(ITestOutputHelper output)
{
    [Theory]
    [InlineData(101, "--masts")]
    [InlineData(102, "--masts")]
    [InlineData(103, "--masts --ppm 37")]
    [InlineData(104, "--zero-if")]
    public void Users_are_measured_and_empty_channels_stay_empty(int seed, string options)
    {
        Score score = new AirRun(AirScene.FromSeed(seed, options)).For(60).Judge(fromS: 20);

        output.WriteLine($"{score}");
        Assert.InRange(score.FalseUsers.Length, 0, 3);
        Assert.InRange(score.Unexplained.Length, 0, 3);
        Assert.InRange(score.MeanErrorPoints, 0, 1);
        Assert.True(score.WorstLossPoints <= 5);
    }

    [Fact]
    public void Two_receivers_that_take_turns_give_the_records_that_each_gives_alone()
    {
        static AirRun Sweeping() => new(AirScene.FromSeed(107, "--channels 400 --users 10 --ppm 20"), channels: 400);
        static AirRun Dwelling() => new(AirScene.FromSeed(108, "--channels 40 --users 3 --zero-if"), channels: 40);
        static byte[][] Bytes(AirRun run) => [.. run.Records.Select(record => PackedRecord.Of(record).Bytes)];
        AirRun[] together = [Sweeping(), Dwelling()];
        using IEnumerator<int> first = together[0].Seconds(4).GetEnumerator();
        using IEnumerator<int> second = together[1].Seconds(4).GetEnumerator();

        while (first.MoveNext() | second.MoveNext()) { }

        Assert.Single(together[0].Records);
        Assert.Equal(Bytes(Sweeping().For(4)), Bytes(together[0]));
        Assert.Equal(Bytes(Dwelling().For(4)), Bytes(together[1]));
    }

    [Fact]
    public void Without_the_cross_check_the_same_scene_shows_false_users()
    {
        Score score = new AirRun(AirScene.FromSeed(101, "--masts")) { CrossCheck = false }
            .For(20)
            .Judge(fromS: 0);

        // Each of the two spurs falls in 13 of the 14 hops.
        Assert.InRange(score.FalseUsers.Length, 26, 100);
    }

    [Theory]
    [InlineData(105)]
    [InlineData(106)]
    public void One_hop_of_a_zero_IF_receiver_has_no_empty_channel_in_use_and_is_observed_95_percent_of_the_time(
        int seed
    )
    {
        AirRun run = new AirRun(AirScene.FromSeed(seed, "--zero-if --channels 92 --users 10"), channels: 92).For(30);

        Score score = run.Judge(fromS: 10);
        Assert.Empty(score.InUse);
        Assert.InRange(score.MeanErrorPoints, 0, 1);
        Assert.InRange(run.Records.Sum(record => record.Hops[0].DwellS), 0.95 * 30, 30);
        Assert.All(run.Channels(), each => Assert.InRange(each.CoveredPct, 99, 100));
    }
}
