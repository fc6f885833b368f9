namespace EdgeOccupancy.Core.Dsp;

/// <summary>
/// The power of noise, averaged over k independent values, follows a gamma distribution of shape k.
/// Its quantiles come from the Wilson-Hilferty approximation.
/// </summary>
internal static class NoiseStatistics
{
    /// <summary>
    /// The standard normal quantile that one value in 10,000 exceeds: ten times better than the 0.1 % promised.
    /// </summary>
    private const double RareZ = 3.719;

    /// <summary>The estimated floor is itself a little noisy, which takes this share of the margin in dB.</summary>
    private const double FloorAllowance = 0.1;

    /// <summary>
    /// Independent values in the sum of adjacent Hann bins, whose powers correlate by 4/9 and 1/36 at one and two bins
    /// apart.
    /// </summary>
    public static double Averages(double bins, double frames) =>
        frames * bins * bins / (bins + (2 * Math.Max(0, bins - 1) * 4 / 9) + (2 * Math.Max(0, bins - 2) / 36));

    /// <summary>
    /// The averages that keep pure noise under a threshold <paramref name="marginDb"/> over its floor.
    /// </summary>
    public static double AveragesNeeded(double marginDb)
    {
        // Solves 1 - u² + z u = cbrt(ratio) for u = 1 / (3 sqrt(k)).
        double excess = Math.Min(Math.Cbrt(Decibels.ToPower(marginDb * (1 - FloorAllowance))) - 1, 1);
        double u = (RareZ - Math.Sqrt((RareZ * RareZ) - (4 * excess))) / 2;
        return 1 / (9 * u * u);
    }

    /// <summary>The mean of the quietest fifth of noise values, as a share of the true mean.</summary>
    public static double QuietestFifthBias(double averages)
    {
        // Moments of a standard normal variable below its 20th percentile.
        const double M1 = -1.39981;
        const double M2 = 2.17811;
        const double M3 = -3.79114;
        double u = 1 / (3 * Math.Sqrt(Math.Max(averages, 1)));
        double a = 1 - (u * u);
        return (a * a * a) + (3 * a * a * u * M1) + (3 * a * u * u * M2) + (u * u * u * M3);
    }
}
