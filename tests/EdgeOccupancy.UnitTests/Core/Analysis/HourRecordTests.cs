using EdgeOccupancy.Core.Analysis.RollUps;

namespace EdgeOccupancy.UnitTests;

/// <summary>What is left of an hour when its records have expired.</summary>
public class HourRecordTests
{
    [Theory]
    [InlineData(1, 10)]
    [InlineData(10, 1)]
    public void Intervals_weigh_by_their_time_however_often_they_were_looked_at(
        double busyRevisitS,
        double idleRevisitS
    )
    {
        IntervalRecord busy = Quarter(0, busyRevisitS, _ => -20, noiseDb: -70);
        IntervalRecord idle = Quarter(1, idleRevisitS, _ => -60, noiseDb: -60);

        Tally total = Joined([busy, idle], thresholdDb: -30);

        // One observation of the 990 is 0.1 %.
        Assert.Equal(50, total.Occupancy.Percent, 0.1);
        Assert.Equal(1800, total.Occupancy.CoveredS, 0.01);
        Assert.Equal(990, total.Observations);
        Assert.Equal(-65, total.NoiseDb, 0.01);
        Assert.Equal(50, Joined([busy, idle], thresholdDb: null).Occupancy.Percent, 0.1);
    }

    [Fact]
    public void A_channel_with_looks_left_out_keeps_the_weight_of_its_time()
    {
        IntervalRecord thinned = WithChannel(Quarter(0, 1, _ => -20), channel =>
            channel with
            {
                Busy = 90,
                Levels = new(-20, (int[])[90]),
                Flags = Quality.LooksLeftOut,
            }
        );
        IntervalRecord unobserved = WithChannel(Quarter(2, 1, _ => -60), channel => channel with { Levels = default });

        Assert.Equal(50, Joined([thinned, Quarter(1, 1, _ => -60)], -30).Occupancy.Percent, 0.1);
        Occupancy withGap = Joined([thinned, Quarter(1, 1, _ => -60), unobserved], -30).Occupancy;
        Assert.Equal(50, withGap.Percent, 0.1);
        Assert.Equal(1800, withGap.CoveredS, 0.01);
    }

    [Fact]
    public void One_brief_signal_outlasts_the_weighing()
    {
        IntervalRecord brief = Quarter(0, 1, s => s == 100 ? -20 : -60);

        Tally total = Joined([brief, .. Enumerable.Range(1, 3).Select(k => Quarter(k, 30, _ => -60))], -30);

        Assert.Equal((1, -20), (total.Busy, total.LevelMaxDb));
    }

    [Fact]
    public void A_setting_that_comes_back_does_not_overlap_the_one_between()
    {
        IntervalRecord between = Quarter(1, 1, _ => -20);
        between = between with { Source = between.Source with { GainDb = 20 } };

        Tally total = Joined([Quarter(0, 1, _ => -60), between, Quarter(2, 1, _ => -60)], -30);

        Assert.Equal(2700, total.Occupancy.CoveredS, 0.01);
        Assert.Equal(100 / 3.0, total.Occupancy.Percent, 0.01);
    }

    [Fact]
    public void A_row_of_figures_has_the_numbers_of_the_first_version_and_each_has_a_bit_in_its_mask()
    {
        double[] numbers = [.. Enumerable.Range(1, Tally.NumberCount).Select(k => (double)k)];
        HourCandidate hour = new(new(Logs.Start, Occupancy.FromNumbers(numbers)), Rank: 1);
        Figures figures = new(Tally.FromNumbers(numbers), Tally.FromNumbers(numbers), hour, hour);
        using MemoryStream row = new();

        new FigureRows(new(new())).Write(new(row), figures);

        Assert.Equal((1UL << 62) - 1, BitConverter.ToUInt64(row.ToArray()));
        Assert.Equal(8 + (62 * 8), row.Length);
        row.Position = 0;
        Assert.Equal(figures, new FigureRows(new(new())).Read(new(row)));
    }

    private static IntervalRecord Quarter(int place, double revisitS, Func<double, double?> levelDb, int noiseDb = -60)
    {
        IntervalRecord record = Recorded.OneChannel(900, revisitS, levelDb).Records[0];
        return record with
        {
            StartUtc = Logs.Start.AddSeconds(900 * place),
            Hops = [record.Hops[0] with { NoiseDb = noiseDb, CoveredS = 900 }],
        };
    }

    private static IntervalRecord WithChannel(IntervalRecord record, Func<ChannelRecord, ChannelRecord> change) =>
        record with
        {
            Hops = [record.Hops[0] with { Channels = [change(record.Hops[0].Channels[0])] }],
        };

    private static Tally Joined(IntervalRecord[] records, int? thresholdDb) =>
        new Summary(new(HourRecords.Of(Logs.Start, records), thresholdDb), TimeZoneInfo.Utc).Channels.Single().Total;
}
