using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Analysis;

/// <summary>
/// Busy time out of covered time, with what it takes to say how far off that may be. Merging is addition, which weights
/// intervals by covered time. docs/method.md derives the variance.
/// </summary>
/// <param name="WeightS2">The sum, over observations, of the square of the time that each stands for.</param>
/// <param name="EdgeVarianceS2">
/// From not knowing where, between two observations, a transmission began or ended.
/// </param>
/// <param name="PulseVarianceS2">From pulses that were hit or missed by chance.</param>
/// <param name="OverstatedS">
/// Idle time that may lie inside observations which integrate over most of the revisit time.
/// </param>
/// <param name="BlindS">Covered time for which the changes of state are unknown.</param>
internal readonly record struct Occupancy(
    double CoveredS,
    double BusyS,
    double WeightS2,
    double EdgeVarianceS2,
    double PulseVarianceS2,
    double OverstatedS,
    double BlindS
)
{
    public const int NumberCount = 7;
    public const double Z95 = 1.959964;

    /// <summary>
    /// In revisit times squared. An edge that falls anywhere between two looks gives 1/12; the rest allows for
    /// transmissions of like length.
    /// </summary>
    public const double VariancePerEdge = 1.0 / 8;

    /// <summary>Keeps a weight for observations whose stamps were all the same.</summary>
    private const double ShortestSpacingS = 1e-6;

    /// <summary>Time that was looked at, but in which a user could not have been told. It is not covered.</summary>
    public double MaskedS { get; init; }

    public double LookedAtS => CoveredS + MaskedS;

    /// <summary>
    /// NaN when nothing was observed. With masked time it is the least that the occupancy can have been: a user who
    /// is stronger than what masks the channel is observed only while on, and would else read 100 %.
    /// </summary>
    public double Percent => CoveredS > 0 ? 100 * BusyS / LookedAtS : double.NaN;

    public static Occupancy operator +(in Occupancy a, in Occupancy b) =>
        new(
            a.CoveredS + b.CoveredS,
            a.BusyS + b.BusyS,
            a.WeightS2 + b.WeightS2,
            a.EdgeVarianceS2 + b.EdgeVarianceS2,
            a.PulseVarianceS2 + b.PulseVarianceS2,
            a.OverstatedS + b.OverstatedS,
            a.BlindS + b.BlindS
        )
        {
            MaskedS = a.MaskedS + b.MaskedS,
        };

    /// <summary>The time that one observation of the hop stands for.</summary>
    public static double SpacingS(HopRecord hop) => Math.Max(hop.CoveredS / hop.Visits, ShortestSpacingS);

    /// <summary>The time that one look at the channel stands for. That is longer where others were left out.</summary>
    public static double SpacingS(HopRecord hop, in ChannelRecord channel) =>
        SpacingS(hop) * hop.VisitsPerObservation(channel);

    /// <summary>
    /// From counts whose changes of state are unknown. The interval then takes its cautious, binomial form.
    /// </summary>
    public static Occupancy FromCounts(HopRecord hop, int observations, int busy)
    {
        double spacingS = SpacingS(hop);
        if (observations == 0)
        {
            return default;
        }
        double coveredS = observations * spacingS;
        return new(
            CoveredS: coveredS,
            BusyS: busy * spacingS,
            WeightS2: coveredS * spacingS,
            EdgeVarianceS2: 0,
            PulseVarianceS2: 0,
            OverstatedS: 0,
            BlindS: coveredS
        );
    }

    public static Occupancy FromRuns(HopRecord hop, int observations, int busy, int edges, int singles)
    {
        double spacingS = SpacingS(hop);
        double spacingS2 = spacingS * spacingS;
        double jitter = hop is { RevisitMeanS: > ShortestSpacingS, RevisitDeviationS: > 0 }
            ? hop.RevisitDeviationS / hop.RevisitMeanS
            : 0;
        if (observations == 0)
        {
            return default;
        }
        double jitterVariance = jitter * jitter * busy * (observations - busy) / observations;
        return FromCounts(hop, observations, busy) with
        {
            EdgeVarianceS2 = spacingS2 * ((edges * VariancePerEdge) + jitterVariance),
            PulseVarianceS2 = spacingS2 * 0.75 * singles,
            OverstatedS = Math.Min(spacingS, hop.DwellS / hop.Visits) * edges / 2,
            BlindS = 0,
        };
    }

    public static Occupancy FromNumbers(ReadOnlySpan<double> numbers) =>
        new(numbers[0], numbers[1], numbers[2], numbers[3], numbers[4], numbers[5], numbers[6]);

    public void ToNumbers(Span<double> numbers) =>
        (
            (ReadOnlySpan<double>)[CoveredS, BusyS, WeightS2, EdgeVarianceS2, PulseVarianceS2, OverstatedS, BlindS]
        ).CopyTo(numbers);

    /// <summary>The same observations, each standing for so many times as long.</summary>
    public Occupancy Stretched(double factor) =>
        new(
            factor * CoveredS,
            factor * BusyS,
            factor * factor * WeightS2,
            factor * factor * EdgeVarianceS2,
            factor * factor * PulseVarianceS2,
            OverstatedS,
            factor * BlindS
        )
        {
            MaskedS = factor * MaskedS,
        };

    /// <summary>
    /// The range that holds, 95 times in 100, the share of the time for which the channel was really busy. Its low
    /// end takes masked time for idle, and its high end for busy.
    /// </summary>
    public (double LowPct, double HighPct) Interval95()
    {
        if (CoveredS <= 0)
        {
            return (double.NaN, double.NaN);
        }
        double share = BusyS / CoveredS;
        double observations = CoveredS * CoveredS / WeightS2;
        double binomial = share * (1 - share) / observations;
        double runsS2 = EdgeVarianceS2 + PulseVarianceS2;
        double variance = BlindS > 0 ? binomial : Math.Min(runsS2 / (CoveredS * CoveredS), binomial);

        // Wilson's correction allows for pulses that were never hit. It fades as the runs seen turn out to be long
        // ones.
        double pulsed = BlindS > 0 || runsS2 == 0 ? 1 : Math.Min(1, 4.0 / 3 * PulseVarianceS2 / runsS2);
        double unseen = pulsed * Z95 * Z95 / observations;
        double middle = (share + (unseen / 2)) / (1 + unseen);
        double half = Math.Sqrt((Z95 * Z95 * variance) + (unseen * unseen / 4)) / (1 + unseen);
        double lowShare = Math.Clamp(middle - half - (OverstatedS / CoveredS), 0, share);
        double highShare = Math.Clamp(middle + half, share, 1);
        double maskedShare = MaskedS / LookedAtS;
        return (100 * lowShare * (1 - maskedShare), 100 * double.Lerp(highShare, 1, maskedShare));
    }
}
