using System.Numerics;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Receivers;
using EdgeOccupancy.Receivers.Drivers;

namespace EdgeOccupancy.UnitTests;

public class MeasuringTests
{
    private const double RateHz = 250_000;

    [Theory]
    [InlineData("446.00625M:446.19375M:12.5k", 5)]
    [InlineData("446.00625M:446.19375M:6.25k", 3)]
    [InlineData("446M:446.15M:8.33k", 5)]
    [Trait("Speed", "Slow")]
    public void Pure_noise_reads_under_a_tenth_of_a_percent(string band, double marginDb)
    {
        var channels = Measure(Band.Parse(band, ThresholdRule.Margin(marginDb)), _ =>
            Signals.Noise(4_000_000, -40, seed: 1)
        );

        Assert.InRange(
            100.0 * channels.Sum(each => each.Total.Busy) / channels.Sum(each => each.Total.Observations),
            0,
            0.1
        );
        Assert.All(channels, each =>
            Assert.Equal(-40 + (10 * Math.Log10(each.Channel.BandwidthHz / RateHz)), each.Total.NoiseDb, 0.25)
        );
    }

    [Fact]
    public void A_carrier_keyed_one_part_in_four_reads_25_percent_at_its_true_level_and_spares_its_neighbours()
    {
        var channels = Measure(Pmr(), centerHz =>
            Signals
                .Noise(1_000_000, -50, seed: 2)
                .WithTone((446_031_250 - centerHz) / RateHz, -20, n => n / 50_000 % 4 == 0)
        );

        Assert.Equal(25, channels[2].Total.Occupancy.Percent, 0.01);
        Assert.Equal(-20, channels[2].Total.LevelMaxDb, 0.1);
        Assert.Equal(0.2, channels[2].Total.MeanTransmissionS, 0.001);
        Assert.All(channels.Except([channels[2]]), each => Assert.InRange(each.Total.Occupancy.Percent, 0, 0.1));
    }

    [Fact]
    public void A_constant_carrier_is_still_fully_busy_after_a_month()
    {
        HopPlan plan = Planner.ForReceiver([Pmr()], RateHz, null);
        Recorded recorded = new();
        IqLookMaker looks = new(plan, 900);
        Pipeline pipeline = recorded.Pipeline(looks.Layout, 3600);
        byte[] iq = Signals
            .Noise(100_000, -50, seed: 3)
            .WithTone((446_006_250 - plan.Hops[0].CenterHz) / RateHz, -50)
            .Encode("cf32");

        for (int k = 0; k < 30 * 96; k++)
        {
            Look look = looks.Make(Visit.To(plan.Hops, 0), IqFormat.Cf32, iq.AsMemory(8000 * (k % 100), 8000));
            pipeline.Add(look, Logs.Start.AddSeconds(900 * k));
        }
        pipeline.Close();

        Assert.Equal((2880, 2880), (recorded.Channels[0].Total.Observations, recorded.Channels[0].Total.Busy));
    }

    [Fact]
    public void A_DC_offset_is_not_a_signal() =>
        Assert.All(Measure(Pmr(), _ => [.. Signals.Noise(100_000, -50, seed: 4).Select(z => z + 0.05)]), each =>
            Assert.Equal(0, each.Total.Busy)
        );

    [Fact]
    public void An_emission_that_fills_the_hop_is_flagged_since_it_lifts_the_floor()
    {
        var channels = Measure(Pmr(), _ =>
            [.. Signals.Noise(200_000, -50, seed: 5), .. Signals.Noise(50_000, -30, seed: 6)]
        );
        Assert.True(channels[0].Flags.HasFlag(Quality.FloorUnsteady));
    }

    [Fact]
    public void A_channel_wider_than_the_receiver_has_the_power_of_all_its_slices()
    {
        Band wide = new(new("wide"), [new(500_000_000, 700_000)], ThresholdRule.Fixed(-60));
        var channel = Measure(wide, _ => Signals.Noise(50_000, -40, seed: 7)).Single();
        Assert.Equal(-40 + (10 * Math.Log10(700_000 / RateHz)), channel.Total.LevelMaxDb, 0.6);
    }

    [Fact]
    public void An_outage_is_not_covered_time()
    {
        HopRecord hop = Recorded
            .OneChannel(900, 1, s => s is >= 300 and < 600 ? null : -50)
            .Records.Single()
            .Hops.Single();
        Assert.Equal((600, 1, 301, Quality.Partial), (hop.CoveredS, hop.RevisitMeanS, hop.RevisitLongestS, hop.Flags));
    }

    [Fact]
    public void Samples_are_dated_by_the_promptest_arrival_however_late_the_last_was()
    {
        SampleClock clock = new(1000);
        clock.Arrived(10, TimeSpan.FromSeconds(5.011), waited: true);
        clock.Arrived(10, TimeSpan.FromSeconds(5.045), waited: true);
        Assert.Equal(5.021, clock.Next.TotalSeconds, 1e-6);
    }

    [Theory]
    [InlineData(250e3)]
    [InlineData(1.024e6)]
    [InlineData(2.4e6)]
    public void Samples_that_a_starved_driver_held_back_are_not_dated_as_new(double rateHz)
    {
        const int Transfers = 32;
        const int TransferSamples = 2048;
        double transferS = TransferSamples / rateHz;
        SampleClock clock = new(rateHz, Driver.Named("rtlsdr").HoppingBuffers.SamplesInFlight);

        // After a prompt start, the driver's thread runs only when all its transfers are full.
        for (int transfer = 1; transfer <= 20 * Transfers; transfer++)
        {
            double takenS = transfer * transferS;
            double arrivedS =
                transfer == 1 ? takenS : Math.Ceiling((double)transfer / Transfers) * Transfers * transferS;
            clock.Arrived(TransferSamples, TimeSpan.FromSeconds(arrivedS), waited: true);

            Assert.Equal(takenS, clock.Next.TotalSeconds, 1e-5);
        }
    }

    private static Band Pmr() => Band.Parse("PMR446", ThresholdRule.Default);

    private static IReadOnlyList<ChannelSummary> Measure(Band band, Func<long, Complex[]> samplesAt)
    {
        HopPlan plan = Planner.ForReceiver([band], RateHz, null);
        Recorded recorded = new();
        int block = plan.Hops[0].ObservationSamples;
        IqLookMaker looks = new(plan, block / RateHz);
        Pipeline pipeline = recorded.Pipeline(looks.Layout);
        byte[][] iq = [.. plan.Hops.Select(hop => samplesAt(hop.CenterHz).Encode("cf32"))];
        for (int k = 0; 8 * (k + 1) * block <= iq[0].Length; k++)
        {
            for (int hop = 0; hop < iq.Length; hop++)
            {
                Look look = looks.Make(
                    Visit.To(plan.Hops, hop),
                    IqFormat.Cf32,
                    iq[hop].AsMemory(8 * k * block, 8 * block)
                );
                pipeline.Add(look, Logs.Start.AddSeconds(k * block / RateHz));
            }
        }
        pipeline.Close();
        return recorded.Channels;
    }
}
