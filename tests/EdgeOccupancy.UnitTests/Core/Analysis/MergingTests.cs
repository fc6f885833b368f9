using EdgeOccupancy.Formats.Tables;

namespace EdgeOccupancy.UnitTests;

public class MergingTests
{
    private const double Busy = -30;
    private const double Idle = -50;

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void Three_logs_of_one_quarter_hour_weigh_the_same_whichever_is_busy(int busyOne)
    {
        Recorded all = Together(
            Enumerable
                .Range(0, 3)
                .Select(k => Recorded.OneChannel(900, 10 / (k + 1.0), _ => k == busyOne ? Busy : Idle))
        );

        Assert.Equal("33.3333", AnalysisTests.Table(all, ResultRows.Channel).Single()["occupancy_pct"]);
        Assert.Equal("33.3333", AnalysisTests.Table(all, ResultRows.User).Single()["occupancy_pct"]);
        Assert.Equal("900", AnalysisTests.Table(all, ResultRows.Interval).Single()["covered_s"]);
    }

    [Theory]
    [InlineData(60)]
    [InlineData(300)]
    [InlineData(900)]
    public void Sources_share_only_the_time_that_both_saw_however_it_is_cut_into_records(int intervalS)
    {
        Recorded whole = Recorded.OneChannel(900, 10, _ => Idle, intervalS);
        Recorded firstThird = Recorded.OneChannel(300, 10, _ => Busy, intervalS);
        Recorded rest = Recorded.OneChannel(900, 10, s => s < 300 ? null : Idle, intervalS);
        string Figures(params Recorded[] sources)
        {
            var row = AnalysisTests.Table(Together(sources), ResultRows.Interval, "resolution=15m").Single();
            return $"{row["occupancy_pct"]} {row["covered_s"]} {row["flags"]}";
        }

        Assert.Equal("16.6667 900 overlap", Figures(whole, firstThird));
        Assert.Equal("100 300 partial overlap", Figures(firstThird, firstThird));
        Assert.Equal("33.3333 900 ", Figures(firstThird, rest));
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void No_figure_of_any_table_depends_on_the_order_of_the_records()
    {
        ResultRows[] tables = [.. Enum.GetValues<ResultRows>().Except([ResultRows.Assignment])];
        string[] Everything(IntervalRecord[] records) =>
            [
                .. from per in tables
                from option in (string[])["", "threshold=-35", "resolution=60m"]
                from row in AnalysisTests.Table(Recorded.Of(records), per, option)
                select string.Join(',', row.Values),
            ];
        for (int seed = 0; seed < 25; seed++)
        {
            Random random = new(seed);
            IntervalRecord[] records =
            [
                .. Enumerable.Range(0, random.Next(2, 6)).SelectMany(_ => RandomSource(random).Records),
            ];
            string[] expected = Everything(records);

            random.Shuffle(records);

            Assert.Equal(expected, Everything(records));
        }
    }

    [Fact]
    public void Overlapping_sources_give_the_mean_over_time_of_those_that_were_there()
    {
        for (int seed = 0; seed < 50; seed++)
        {
            Random random = new(seed);
            var sources = Enumerable
                .Range(0, random.Next(2, 6))
                .Select(_ => (First: random.Next(12), Count: random.Next(1, 12), IsBusy: random.Next(2) == 1))
                .ToList();
            // Each source is in one state, over whole stretches of five minutes.
            double[] shares =
            [
                .. from stretch in Enumerable.Range(0, 24)
                let there = sources.FindAll(source => stretch >= source.First && stretch < source.First + source.Count)
                where there.Count > 0
                select there.Average(source => source.IsBusy ? 1.0 : 0),
            ];

            Recorded all = Together(
                sources.Select(source =>
                    Recorded.OneChannel(
                        300 * (source.First + source.Count),
                        revisitS: random.GetItems([2, 5, 10], 1)[0],
                        s =>
                            s < 300 * source.First ? null
                            : source.IsBusy ? Busy
                            : Idle,
                        intervalS: random.GetItems([60, 300, 900], 1)[0]
                    )
                )
            );

            Occupancy merged = all.Channels[0].Total.Occupancy;
            Assert.Equal(100 * shares.Average(), merged.Percent, 1e-3);
            Assert.Equal(300.0 * shares.Length, merged.CoveredS, 1e-2);
        }
    }

    private static Recorded Together(IEnumerable<Recorded> sources) =>
        Recorded.Of(sources.SelectMany(source => source.Records));

    private static Recorded RandomSource(Random random)
    {
        double fromS = 300 * random.Next(6);
        double busyShare = random.NextDouble();
        return Recorded.OneChannel(
            durationS: fromS + random.Next(100, 6000),
            revisitS: random.GetItems([3, 10, 70], 1)[0],
            s => s < fromS ? null : (random.NextDouble() < busyShare ? Busy : Idle) + (4 * random.Gaussian()),
            intervalS: random.GetItems([300, 900], 1)[0],
            new($"band {random.Next(2)}")
        );
    }
}
