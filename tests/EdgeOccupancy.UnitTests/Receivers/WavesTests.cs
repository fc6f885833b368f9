using System.Numerics;
using EdgeOccupancy.Receivers.Simulation;

namespace EdgeOccupancy.UnitTests;

public class WavesTests
{
    [Fact]
    public void A_carrier_of_any_length_is_that_of_the_formula()
    {
        for (int samples = 0; samples <= 37; samples++)
        {
            float[] iq = new float[2 * samples];
            Waves.AddCarrier(iq, Complex.FromPolarCoordinates(1, 0.3), cyclesPerSample: -0.11);

            AssertPhases(iq, n => 0.3 - (Math.Tau * 0.11 * n), tolerance: 1e-5);
        }
    }

    [Fact]
    public void FM_keeps_its_phase_from_one_block_to_the_next()
    {
        const double RateHz = 320_000;
        const double StartS = 100_000.25;
        const int Block = 803;
        float[] iq = new float[4 * Block];
        Tone[] tones = [new(88.5, DeviationHz: 500), new(1000, DeviationHz: 1500)];

        Waves.AddFm(iq.AsSpan(0, 2 * Block), 1, -43_750, tones, StartS, RateHz);
        Waves.AddFm(iq.AsSpan(2 * Block), 1, -43_750, tones, StartS + (Block / RateHz), RateHz);

        double Phase(double s) =>
            (Math.Tau * -43_750 * s)
            + (500 / 88.5 * Math.Sin(Math.Tau * 88.5 * s))
            + (1.5 * Math.Sin(Math.Tau * 1000 * s));
        // Holding the frequency for 50 µs is out by up to 1.5 × (2π × 1 kHz × 50 µs)² / 8 = 0.02 rad.
        AssertPhases(iq, n => Phase(StartS + (n / RateHz)), tolerance: 0.04);
    }

    private static void AssertPhases(float[] iq, Func<int, double> phase, double tolerance) =>
        Assert.All(Enumerable.Range(0, iq.Length / 2), n =>
            Assert.InRange(
                (new Complex(iq[2 * n], iq[(2 * n) + 1]) - Complex.FromPolarCoordinates(1, phase(n))).Magnitude,
                0,
                tolerance
            )
        );
}
