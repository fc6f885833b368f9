using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Receivers;
using EdgeOccupancy.Receivers.Drivers;

namespace EdgeOccupancy.UnitTests;

public class DriverTests
{
    private const double RateHz = 2.4e6;

    [Theory]
    [InlineData("rtlsdr", 0)]
    [InlineData("hackrf", 0)]
    [InlineData("sdrplay", 0)]
    // Its mixer's last step is 0.8 dB down.
    [InlineData("airspy", 0.81)]
    public void Asking_for_more_gain_never_gives_less(string driver, double slackDb)
    {
        GainLadder ladder = Driver.Named(driver).GainsOf("R820T")!;

        double[] realDb =
        [
            .. Enumerable
                .Range((int)ladder.LowestDb, (int)(ladder.HighestDb - ladder.LowestDb) + 1)
                .Select(askedDb => ladder.For(askedDb)!.RealDb),
        ];

        Assert.All(realDb.Zip(realDb.Skip(1)), pair => Assert.InRange(pair.Second - pair.First, -slackDb, 15));
        Assert.InRange(realDb[^1] - realDb[0], 45, 115);
    }

    [Theory]
    [InlineData(1, 0, false)]
    [InlineData(1.0001, 0, false)]
    [InlineData(1, 0.1, false)]
    [InlineData(2.5 / 2.4, 0, true)]
    [InlineData(2.048 / 2.4, 0, true)]
    [InlineData(1.003, 0, true)]
    [InlineData(10 / 2.4, 0, true)]
    public void A_wrong_rate_is_told_from_a_poor_crystal_and_from_lost_samples(
        double realShare,
        double lostEachSecondS,
        bool isWrong
    )
    {
        const int BlockSamples = 2048;
        RateCheck check = new(RateHz);
        Random usb = new(15);

        Exception? fault = Record.Exception(() =>
        {
            for (double takenS = 0; takenS < 10; takenS += BlockSamples / (realShare * RateHz))
            {
                if (takenS % 1 >= lostEachSecondS)
                {
                    check.Arrived(
                        BlockSamples,
                        TimeSpan.FromSeconds(takenS + usb.Exponential(mean: 0.0005)),
                        waited: true
                    );
                }
            }
        });

        Assert.Equal(isWrong, fault is ReceiverException);
        Assert.True(isWrong || check.HasPassed);
    }
}
