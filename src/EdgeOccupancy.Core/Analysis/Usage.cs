using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Analysis;

internal enum Use
{
    /// <summary>Never heard, but observed too little to be called idle.</summary>
    NotEnoughData,
    Idle,
    Rare,
    InUse,
}

/// <summary>The one rule for "in use", "rarely used" and "idle". docs/method.md has examples.</summary>
internal static class Usage
{
    /// <summary>A look is made so long that noise alone crosses the margin no more often than this.</summary>
    private const double NoiseBusyChance = 1e-4;

    /// <summary>Ten times what noise alone may read.</summary>
    public const double LeastPct = 0.1;

    /// <summary>Twice the power at least squares the chance that noise reaches it, to 1e-8.</summary>
    private const double NoiseOverThresholdDb = 3;

    /// <summary>The noise of a single sample passes twenty times its mean with a chance of 2 in a billion.</summary>
    private const double NoiseOverFloorDb = 13;

    /// <summary>One-sided: noise passes for a user in about one idle channel of 1,000.</summary>
    private const double NoiseDeviations = 3.1;

    /// <summary>
    /// The rule of three: a channel at <see cref="LeastPct"/> escapes so many independent looks with a chance of 5 %.
    /// </summary>
    private const double FewestQuietLooks = 3 / (LeastPct / 100);

    /// <summary>
    /// Use comes in calls, so looks are independent only if they lie a long call apart. That asks for 21 hours, which
    /// also hold most of the daily cycle.
    /// </summary>
    private const double LongCallS = 25;

    /// <summary>A product keeps the working hours of its parents, and a user of the channel may keep the same.</summary>
    private const double MostMaskedShareOfIdle = 0.1;

    public static bool IsInUse(double pct, long busyObservations) => pct >= LeastPct && busyObservations >= 2;

    public static Use Of(in Tally total)
    {
        if (total.IsInUse)
        {
            return Use.InUse;
        }
        if (total.Own > 0 && !MayBeNoise(total))
        {
            return Use.Rare;
        }
        bool isOftenMasked = total.Occupancy.MaskedS > MostMaskedShareOfIdle * total.Occupancy.LookedAtS;
        return IndependentQuietLooks(total) >= FewestQuietLooks && !isOftenMasked ? Use.Idle : Use.NotEnoughData;
    }

    /// <summary>Noise crosses the threshold seldom, by little, and for one look at a time.</summary>
    private static bool MayBeNoise(in Tally total)
    {
        bool isTooStrong =
            total.LevelMaxDb > total.MeanThresholdDb + NoiseOverThresholdDb
            || total.LevelMaxDb > total.NoiseDb + NoiseOverFloorDb;
        double expected = NoiseBusyChance * total.Observations;
        bool areRunsKnown = total.Occupancy.BlindS == 0;
        long inARow = areRunsKnown ? total.Busy - total.Transmissions : 0;
        return !isTooStrong
            && total.Own <= MostByChance(expected)
            && inARow <= MostByChance(NoiseBusyChance * expected);
    }

    /// <summary>The square root of a Poisson count is about normal, with a deviation of one half.</summary>
    private static double MostByChance(double expected) => Math.Pow(Math.Sqrt(expected) + (NoiseDeviations / 2), 2);

    /// <summary>A user could hide under a neighbour's spill, so busy time does not count.</summary>
    private static double IndependentQuietLooks(in Tally total)
    {
        double calls = (total.Occupancy.CoveredS - total.Occupancy.BusyS) / LongCallS;
        bool listensBetweenLooks = total.Flags.HasFlag(Quality.Averaged);
        return listensBetweenLooks ? calls : Math.Min(calls, total.Observations - total.Busy);
    }
}
