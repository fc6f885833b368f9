using System.Globalization;
using EdgeOccupancy.Formats.Tables;

namespace EdgeOccupancy.UnitTests;

/// <summary>The threshold is at -40 dB, and the users 20 dB apart, as in Figure 2 of SM.1793.</summary>
public class UserTests
{
    private const int Seconds = 20_000;

    [Theory]
    [InlineData(0, 0, 10)]
    [InlineData(0.5, 0, 2000)]
    [InlineData(1, 2, 10)]
    [InlineData(3, 2, 10)]
    public void Two_users_are_each_recovered_within_a_point(double fastFadingDb, double slowFadingDb, int transmissionS)
    {
        for (int seed = 0; seed < 10; seed++)
        {
            Random random = new(seed);
            double[] meansDb =
            [
                .. Enumerable
                    .Range(0, Seconds / transmissionS)
                    .Select(slot =>
                        (slot % 10) switch
                        {
                            0 or 1 or 5 => -0.5,
                            3 or 7 => -20.5,
                            _ => -60,
                        } + (slowFadingDb * random.Gaussian())
                    ),
            ];

            var users = Users(
                Recorded.OneChannel(Seconds, 1, s =>
                    meansDb[(int)s / transmissionS] + (fastFadingDb * random.Gaussian())
                )
            );

            Assert.Equal(2, users.Count);
            Assert.All(users.Zip([(-0.5, 30.0), (-20.5, 20.0)]), pair =>
            {
                Assert.Equal(pair.Second.Item1, pair.First.LevelDb, 1.0);
                Assert.Equal(pair.Second.Item2, pair.First.Pct, 1.0);
            });
        }
    }

    [Theory]
    [InlineData(true, 0, 10)]
    [InlineData(true, 4, 10)]
    [InlineData(false, 6, 10)]
    [InlineData(false, 4, 150)]
    public void One_fading_user_is_not_split(bool rayleigh, double slowFadingDb, int transmissionS)
    {
        for (int seed = 0; seed < 20; seed++)
        {
            Random random = new(seed);
            double[] meansDb =
            [
                .. Enumerable
                    .Range(0, (Seconds / transmissionS) + 1)
                    .Select(slot => slot % 3 == 0 ? -15 + (slowFadingDb * random.Gaussian()) : -70),
            ];
            Assert.Single(
                Users(
                    Recorded.OneChannel(Seconds, 1, s =>
                        meansDb[(int)s / transmissionS]
                        + (rayleigh ? 10 * Math.Log10(random.Exponential(1)) : 0.3 * random.Gaussian())
                    )
                )
            );
        }
    }

    [Fact]
    public void A_rare_strong_visitor_is_a_user_and_noise_at_the_threshold_is_not()
    {
        Assert.Equal(
            [0.05, 25],
            Users(Recorded.OneChannel(Seconds, 1, s => s is >= 50 and < 60 ? -5
                        : s % 100 < 25 ? -30
                        : -60))
                .Select(user => user.Pct)
        );
        Assert.Empty(Users(Recorded.OneChannel(Seconds, 1, s => s % 2000 == 0 ? -39.8 : -45)));
    }

    [Fact]
    public void The_engineer_can_set_the_ranges_and_follow_each_over_time()
    {
        Recorded recorded = Recorded.OneChannel(7200, 1, s => s % 10 < (s < 3600 ? 1 : 4) ? -20
            : s % 10 == 9 ? -19.9
            : -60);
        Assert.Equal(
            [10, 10, 10, 40],
            Users(recorded, "levels=-40:-20,-20:0", "resolution=60m").Select(user => user.Pct)
        );
    }

    private static List<(double LevelDb, double Pct)> Users(Recorded recorded, params string[] options) =>
        AnalysisTests
            .Table(recorded, ResultRows.User, options)
            .ConvertAll(row =>
                (
                    double.Parse(row["level_db"], CultureInfo.InvariantCulture),
                    double.Parse(row["occupancy_pct"], CultureInfo.InvariantCulture)
                )
            );
}
