namespace EdgeOccupancy.UnitTests;

public class PlannerTests
{
    [Theory]
    [InlineData("PMR446", 16, 446_006_250, 446_193_750, 1)]
    [InlineData("LPD433", 69, 433_075_000, 434_775_000, 1)]
    [InlineData("marine-vhf", 57 + 33 + 2, 156_025_000, 162_025_000, 2)]
    [InlineData("airband-25", 760, 118_000_000, 136_975_000, 10)]
    [InlineData("airband-8.33", 2280, 118_000_000, 136_991_667, 10)]
    [InlineData("118.005M:118.040M:8.33k", 6, 118_000_000, 118_041_667, 1)]
    [InlineData("fm", 206, 87_500_000, 108_000_000, 12)]
    [InlineData("SRD 868", 280, 863_012_500, 869_987_500, 4)]
    [InlineData("FRS/GMRS", 30, 462_550_000, 467_725_000, 2)]
    [InlineData("440M:464.9875M:12.5k", 2000, 440_000_000, 464_987_500, 14)]
    public void A_band_has_its_channels_in_the_fewest_hops(
        string name,
        int channels,
        long firstHz,
        long lastHz,
        int hops
    )
    {
        Band band = Band.Parse(name, ThresholdRule.Default);
        Assert.Equal(
            (channels, firstHz, lastHz),
            (band.Channels.Count, band.Channels[0].FrequencyHz, band.Channels[^1].FrequencyHz)
        );
        Assert.Equal(hops, Planner.ForReceiver([band], 2.4e6, null).Hops.Count);
    }

    [Fact]
    public void Airband_names_are_not_their_frequencies()
    {
        var byName = Band.Parse("airband-8.33", ThresholdRule.Default)
            .Channels.ToDictionary(channel => channel.Name, channel => channel.FrequencyHz);
        Assert.Equal(
            (118_000_000, 118_008_333, 132_016_667),
            (byName["118.005"], byName["118.010"], byName["132.015"])
        );
    }

    [Fact]
    public void Any_mix_of_bands_is_measured_once_inside_the_flat_span_and_off_the_centre()
    {
        Random random = new(1);
        for (int trial = 0; trial < 200; trial++)
        {
            double nextHz = 100e6;
            Band[] bands =
            [
                .. Enumerable
                    .Range(0, random.Next(1, 6))
                    .Select(k =>
                    {
                        double stepHz = random.GetItems<double>([6250, 8333, 12_500, 25_000, 200_000], 1)[0];
                        double firstHz = nextHz + stepHz + (1000 * random.Next(1500));
                        Channel[] channels = Band.Raster(
                            firstHz,
                            firstHz + (stepHz * random.Next(random.Next(300))),
                            stepHz
                        );
                        nextHz = Math.Ceiling(channels[^1].HighHz);
                        return new Band(new($"{k}"), channels, ThresholdRule.Default);
                    }),
            ];

            HopPlan plan = Planner.ForReceiver(bands, 2.4e6, null);

            Assert.Equal(
                bands.SelectMany(band => band.Channels),
                plan.Hops.SelectMany(hop => hop.Channels).OrderBy(channel => channel.FrequencyHz)
            );
            Assert.All(plan.Hops, hop =>
                Assert.All(hop.Channels, channel =>
                    Assert.InRange(
                        Math.Abs(channel.FrequencyHz - hop.CenterHz),
                        (channel.BandwidthHz / 2) - 2,
                        960_002 - (channel.BandwidthHz / 2)
                    )
                )
            );
        }
    }

    [Fact]
    public void An_observation_too_short_for_the_margin_is_refused_with_one_that_would_do()
    {
        Band[] pmr = [Band.Parse("PMR446", ThresholdRule.Default)];
        string message = Assert.Throws<InputException>(() => Planner.ForReceiver(pmr, 2.4e6, 0.001)).Message;
        double advisedS = Core.Text.Quantity.ParseDuration(message.Split("Use ")[1].Split(' ')[0]).TotalSeconds;
        Assert.True(Planner.ForReceiver(pmr, 2.4e6, advisedS).IsContinuous);
    }
}
