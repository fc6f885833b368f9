using System.Numerics;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Stages.Counting;

namespace EdgeOccupancy.UnitTests;

/// <summary>Each vector kernel against a plain loop. The test run repeats this class with 128-bit vectors.</summary>
public class KernelTests
{
    [Fact]
    public void Vectors_are_as_wide_as_this_run_asks() =>
        Assert.Equal(
            Environment.GetEnvironmentVariable("DOTNET_MaxVectorTBitWidth") == "128"
            || !System.Runtime.Intrinsics.X86.Avx2.IsSupported
                ? 4
                : 8,
            Lanes.Count
        );

    [Theory]
    [InlineData("Cu8", 128)]
    [InlineData("Cu8", 256)]
    [InlineData("Cs8", 512)]
    [InlineData("Cs16", 1024)]
    [InlineData("Cf32", 2048)]
    [InlineData("Cu8", 4096)]
    public void Spectrum_equals_a_plain_DFT(string format, int size)
    {
        // Values that every format holds exactly.
        double half = format == "Cu8" ? 0.5 : 0;
        Complex[] samples =
        [
            .. Signals
                .Noise(2 * size, -20, seed: size)
                .WithTone(0.2, -8)
                .Select(z => new Complex(Math.Round(128 * z.Real) + half, Math.Round(128 * z.Imaginary) + half) / 128),
        ];
        Complex offset = new(0.02, -0.01);
        Complex[] roots =
        [
            .. Enumerable.Range(0, size).Select(n => Complex.FromPolarCoordinates(1, -Math.Tau * n / size)),
        ];

        ReadOnlySpan<float> bins = new Spectrometer(size).Measure(
            Enum.Parse<IqFormat>(format),
            samples.Encode(format),
            offset
        );

        for (int bin = 0; bin < size; bin++)
        {
            double expected = 0;
            foreach (Complex[] frame in samples.Chunk(size))
            {
                Complex sum = 0;
                for (int n = 0; n < size; n++)
                {
                    sum += (frame[n] - offset) * (0.5 - (0.5 * roots[n].Real)) * roots[n * (bin + (size / 2)) % size];
                }
                expected += sum.Magnitude * sum.Magnitude / (2 * 0.375 * size * size);
            }
            Assert.Equal(expected, bins[bin], (1e-3 * expected) + 1e-10);
        }
    }

    [Fact]
    public void With_no_offset_given_a_large_one_is_found_and_leaves_nothing_behind()
    {
        Complex[] noise = Signals.Noise(5000, -60, seed: 4);
        Spectrometer spectrometer = new(1024);
        float[] clean = spectrometer
            .Measure(IqFormat.Cf32, noise.Encode("cf32"), spectrometer.Survey(IqFormat.Cf32, noise.Encode("cf32")).Mean)
            .ToArray();

        float[] shifted = spectrometer
            .Measure(IqFormat.Cf32, noise.Select(z => z + new Complex(0.3, -0.2)).ToArray().Encode("cf32"), null)
            .ToArray();

        Assert.All(clean.Zip(shifted), pair => Assert.Equal(pair.First, pair.Second, 0.02 * pair.First));
    }

    [Theory]
    [InlineData("Cu8")]
    [InlineData("Cs8")]
    [InlineData("Cs16")]
    [InlineData("Cf32")]
    public void The_quick_look_for_clipping_agrees_with_the_count(string name)
    {
        IqFormat format = Enum.Parse<IqFormat>(name);
        foreach (double value in Enumerable.Range(-1000, 2001).Select(k => k / 1000.25))
        {
            byte[] iq = Enumerable
                .Range(0, 128)
                .Select(n => new Complex(0, n == 77 ? value : 0))
                .ToArray()
                .Encode(name);
            bool isClipped = new Spectrometer(128).Survey(format, iq).ClippedShare > 0;

            Assert.Equal(isClipped, format.ReachesLimit(iq));
            // Here the value is the last, and past the whole vectors.
            Assert.Equal(isClipped, format.ReachesLimit(iq.AsSpan(0, 78 * format.BytesPerSample())));
        }
    }

    [Fact]
    public void Survey_equals_plain_sums()
    {
        Complex[] samples = [.. Signals.Noise(512, -3, seed: 1).Select(z => z + 0.1)];

        BlockSurvey survey = new Spectrometer(256).Survey(IqFormat.Cf32, samples.Encode("cf32"));

        Assert.Equal(
            samples.Select((z, n) => z.Real * (1 - Math.Cos(Math.Tau * n / 256))).Average(),
            survey.Mean.Real,
            1e-5
        );
        Assert.Equal(samples.Average(z => z.Magnitude * z.Magnitude), survey.Power, 1e-5);
        Assert.Equal(
            samples.Count(z => Math.Abs(z.Real) > 0.99 || Math.Abs(z.Imaginary) > 0.99) / 512.0,
            survey.ClippedShare,
            1e-9
        );
    }

    [Fact]
    public void Channel_power_weights_edge_bins_by_their_share()
    {
        Random random = new(2);
        float[] bins = [.. Enumerable.Range(0, 256).Select(_ => random.NextSingle()), .. new float[Lanes.Count]];
        (double Low, double High)[] edges =
        [
            .. Enumerable.Range(1, 40).Select(width => (255.5 - (width * 1.37), 255.5 - (width * 0.4))),
        ];
        float[] powers = new float[edges.Length];

        new ChannelBank(edges, 256).Sum(bins, powers);

        foreach (var (k, (low, high)) in edges.Index())
        {
            double expected = Enumerable
                .Range(0, 25_600)
                .Select(n => (n / 100.0) - 0.495)
                .Where(at => at > low && at < high)
                .Sum(at => bins[(int)Math.Round(at)] / 100);
            Assert.Equal(expected, powers[k], 1e-3);
        }
    }

    [Fact]
    public void Decibels_equal_the_logarithm()
    {
        float[] powers = [.. Enumerable.Range(0, 4000).Select(k => MathF.Pow(10, (k / 150f) - 19))];
        float[] levels = [.. powers];
        Decibels.FromPowers(levels);
        Assert.All(powers.Zip(levels), pair => Assert.Equal(10 * Math.Log10(pair.First), pair.Second, 1e-4));
    }

    [Fact]
    public void Counts_and_histogram_equal_plain_counting_for_every_tail_length()
    {
        Random random = new(3);
        for (int count = 1; count <= 19; count++)
        {
            // Half-dB levels land on the threshold and on class limits.
            float[][] visits =
            [
                .. Enumerable
                    .Range(0, 60)
                    .Select(_ =>
                        Enumerable
                            .Range(0, 24)
                            .Select(_ => random.Next(9) == 0 ? float.NaN : random.Next(-90, -70) / 2f)
                            .ToArray()
                    ),
            ];
            LevelKernel counter = new(count);
            Array.ForEach(visits, levels => counter.Add(levels, -40));

            foreach (var (k, channel) in counter.Take(Band.Raster(1e6, 2e6, 1e4)).Index())
            {
                float[] seen = [.. visits.Select(levels => levels[k]).Where(level => !float.IsNaN(level))];
                bool[] busy = [.. seen.Select(level => level > -40)];
                Assert.Equal(
                    (seen.Length, busy.Count(b => b), seen.Max(), busy[0], busy[^1]),
                    (channel.Observations, channel.Busy, channel.LevelMaxDb, channel.FirstBusy, channel.LastBusy)
                );
                Assert.Equal(Enumerable.Range(1, busy.Length - 1).Count(n => busy[n] && !busy[n - 1]), channel.Rises);
                Assert.Equal(
                    Enumerable.Range(1, busy.Length - 2).Count(n => busy[n] != busy[n - 1] && busy[n] != busy[n + 1]),
                    channel.Singles
                );
                Assert.All(Enumerable.Range(-48, 16), db =>
                    Assert.Equal(seen.Count(level => level > db), channel.Levels.CountAbove(db))
                );
            }
        }
    }
}
