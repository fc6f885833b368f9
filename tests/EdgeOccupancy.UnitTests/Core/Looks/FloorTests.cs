using System.Numerics;
using EdgeOccupancy.Core.Dsp;

namespace EdgeOccupancy.UnitTests;

public class FloorTests
{
    private const double RateHz = 48_000;

    [Fact]
    public void A_drooping_passband_makes_no_noise_busy_and_hides_no_weak_signal_at_its_edge()
    {
        // Two taps fall by 4.7 dB at 0.4 of the rate. The carrier is 7 dB over the noise in its channel.
        Complex[] white = Signals
            .Noise(3_000_000, -40, seed: 1)
            .WithTone(0.375, -40 + (10 * Math.Log10(6250 / 250e3)) + 7);
        Complex[] drooping = [.. white.Zip(white.Skip(1), (a, b) => a + (0.3 * b))];
        Band band = Band.Parse("439.90625M:440.09375M:6.25k", ThresholdRule.Default);

        var found = Recorded
            .Import(drooping.Encode("cf32"), new([band], band.Threshold, 900), "x_440M_250k.cf32")
            .Channels;

        Assert.InRange(found[^1].Total.Occupancy.Percent, 99, 100);
        Assert.Single(found, each => each.InUse);
    }

    [Theory]
    [InlineData(true, 25)]
    [InlineData(false, 0)]
    public void A_recording_that_was_cut_to_its_channel_has_its_floor_there(bool hasCarrier, double pct)
    {
        Complex[] samples = Filtered(Signals.Noise(48_000, -40, seed: 2))
            .WithTone(0.02, -15, n => hasCarrier && n >= 36_096);

        Recorded recorded = Import(samples);

        Assert.Equal(pct, recorded.Channels[1].Total.Occupancy.Percent, 0.5);
        Assert.Equal([0, 0], [recorded.Channels[0].Total.Observations, recorded.Channels[2].Total.Observations]);
        Assert.Contains("it was filtered to 156.79", recorded.Warnings.Single());
    }

    [Fact]
    public void A_flat_signal_over_the_noise_is_not_taken_for_a_filter()
    {
        Complex[] samples =
        [
            .. Filtered(Signals.Noise(48_000, -20, seed: 3)).Zip(Signals.Noise(48_000, -55, seed: 4), (a, b) => a + b),
        ];

        Assert.Equal(100, Import(samples).Channels[1].Total.Occupancy.Percent);
    }

    [Theory]
    [InlineData(2, 100)]
    [InlineData(0, 0)]
    public void A_hop_that_one_signal_fills_takes_its_floor_from_both_sides_or_is_flagged(int fullHop, double pct)
    {
        HopPlan plan = Planner.ForReceiver([Band.Parse("440M:440.9875M:12.5k", ThresholdRule.Default)], 250e3, null);
        Recorded recorded = new();
        IqLookMaker looks = new(plan, 1);
        Pipeline pipeline = recorded.Pipeline(looks.Layout, intervalS: 100);
        for (int k = 0; k < 1000; k++)
        {
            Visit visit = Visit.To(plan.Hops, k % plan.Hops.Count);
            byte[] iq = Signals
                .Noise(looks.SamplesFor(visit), visit.Hop == fullHop ? -25 : -40, seed: k)
                .Encode("cf32");
            pipeline.Add(looks.Make(visit, IqFormat.Cf32, iq), Logs.Start.AddSeconds(0.2 * k));
        }
        pipeline.Close();

        var byIsFull = Recorded
            .Of(recorded.Records[1..])
            .Channels.Index()
            .ToLookup(each => each.Index / 16 == fullHop, each => each.Item);
        Assert.All(byIsFull[true], each => Assert.Equal(pct, each.Total.Occupancy.Percent, 1.0));
        Assert.All(byIsFull[true], each => Assert.True(each.Flags.HasFlag(Quality.FloorCrowded)));
        Assert.DoesNotContain(byIsFull[false], each => each.InUse || each.Flags.HasFlag(Quality.FloorCrowded));
    }

    private static Recorded Import(Complex[] samples)
    {
        Band band = Band.Parse("156.784M:156.816M:16k", ThresholdRule.Default);
        return Recorded.Import(samples.Encode("cs16"), new([band], band.Threshold, 900), "x_156.8M_48k.cs16");
    }

    /// <summary>To 9 kHz either side, by a Blackman-windowed sinc.</summary>
    private static Complex[] Filtered(Complex[] samples)
    {
        const int Half = 100;
        static double Tap(int n) =>
            (n == 0 ? 18_000 / RateHz : Math.Sin(Math.Tau * 9000 * n / RateHz) / (Math.PI * n))
            * (0.42 + (0.5 * Math.Cos(Math.PI * n / Half)) + (0.08 * Math.Cos(Math.Tau * n / Half)));
        double[] taps = [.. Enumerable.Range(-Half, 2 * Half).Select(Tap)];
        var filtered = new Complex[samples.Length];
        for (int n = 0; n < samples.Length; n++)
        {
            for (int k = 0; k < taps.Length; k++)
            {
                filtered[n] += taps[k] * samples[(n + k) % samples.Length];
            }
        }
        return filtered;
    }
}
