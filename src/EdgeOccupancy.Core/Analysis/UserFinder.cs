namespace EdgeOccupancy.Core.Analysis;

/// <summary>
/// Cuts a channel's busy levels at every valley, then joins neighbours, the least distinct first, until each cut that
/// is left is one that chance and fading would hardly make.
/// </summary>
internal static class UserFinder
{
    private const double SmoothingDb = 1.5;

    /// <summary>
    /// The sum of the squares of the smoothing weights, by which smoothing shrinks a count's variance.
    /// </summary>
    private const double SmoothedVariance = 0.19;
    private const double DeepValley = 0.6;
    private const double SureDeviations = 4;
    private const double FarApartDb = 12;
    private const double FarApartSpreads = 4;
    private const double FewestObservations = 5;

    /// <summary>Noise alone crosses the threshold for less than this share of the time, and by little.</summary>
    private const double NoiseShare = 0.001;
    private const double NoiseReachDb = 2;

    /// <param name="draws">How many independent levels the busy observations amount to.</param>
    public static LevelRange[] Find(
        LevelSums busyS,
        double coveredS,
        double thresholdDb,
        double observations,
        double draws
    )
    {
        double[] sums = [.. busyS.Sums];
        double totalS = busyS.Total;
        bool IsNoise(int aboveDb, int upToDb) =>
            busyS.Between(aboveDb, upToDb) < NoiseShare * coveredS
            && busyS.MeanDb(aboveDb, upToDb) < thresholdDb + NoiseReachDb;
        if (totalS == 0 || IsNoise(LevelRange.All.AboveDb, LevelRange.All.UpToDb))
        {
            return [];
        }
        int baseDb = busyS.FirstClassDb;
        double[] smooth = Smooth(sums, draws / totalS);
        List<int> cutsDb = [LevelRange.All.AboveDb, .. Valleys(smooth).Select(k => baseDb + k), LevelRange.All.UpToDb];

        double Distinctness(int cut)
        {
            var (lowDb, atDb, highDb) = (cutsDb[cut - 1], cutsDb[cut], cutsDb[cut + 1]);
            double lowerS = busyS.Between(lowDb, atDb);
            double lowerDb = busyS.MeanDb(lowDb, atDb);
            double upperS = busyS.Between(atDb, highDb);
            double observationsOfSmaller = Math.Min(lowerS, upperS) * observations / totalS;
            if (IsNoise(lowDb, atDb) || observationsOfSmaller < FewestObservations)
            {
                return 0;
            }
            int at = atDb - baseDb;
            double valley = smooth[at];
            double lowerPeak = smooth[Math.Max(0, lowDb - baseDb)..at].Max();
            double upperPeak = smooth[at..Math.Min(smooth.Length, highDb - baseDb + 1)].Max();
            double peak = Math.Min(lowerPeak, upperPeak);
            double depthInDeviations = (peak - valley) / Math.Sqrt(SmoothedVariance * (peak + valley));
            double relativeDepth = 1 - (valley / peak);
            double byDepth = Math.Min(depthInDeviations / SureDeviations, relativeDepth / (1 - DeepValley));
            // A few long transmissions prove nothing by count, but two tight clusters far apart are no fading.
            // Fades reach far down, so a small cluster below a large one must lie farther off still.
            double fadeAllowance = lowerS < 0.1 * upperS ? 1.5 : 1;
            double spreadDb = (busyS.DeviationDb(lowDb, atDb) + busyS.DeviationDb(atDb, highDb)) * fadeAllowance;
            double distanceDb = busyS.MeanDb(atDb, highDb) - lowerDb;
            double byDistance = distanceDb / Math.Max(FarApartDb, FarApartSpreads * spreadDb);
            return Math.Max(byDepth, byDistance);
        }

        while (cutsDb.Count > 2)
        {
            int weakest = Enumerable.Range(1, cutsDb.Count - 2).MinBy(Distinctness);
            bool isIndistinct = Distinctness(weakest) < 1;
            if (!isIndistinct)
            {
                break;
            }
            cutsDb.RemoveAt(weakest);
        }
        return [.. cutsDb.Zip(cutsDb.Skip(1), (aboveDb, upToDb) => new LevelRange(aboveDb, upToDb)).Reverse()];
    }

    private static double[] Smooth(double[] sums, double scale)
    {
        double gain = scale / (SmoothingDb * Math.Sqrt(Math.Tau));
        return [.. Enumerable.Range(0, sums.Length).Select(at => gain * GaussianSum(sums, at))];
    }

    private static double GaussianSum(double[] sums, int at)
    {
        const int Reach = 6;
        return Enumerable
            .Range(at - Reach, (2 * Reach) + 1)
            .Where(k => k >= 0 && k < sums.Length)
            .Sum(k => sums[k] * Math.Exp(-0.5 * Math.Pow((k - at) / SmoothingDb, 2)));
    }

    /// <summary>A flat valley counts at its middle.</summary>
    private static IEnumerable<int> Valleys(double[] smooth)
    {
        int fellTo = -1;
        for (int k = 1; k < smooth.Length; k++)
        {
            if (smooth[k] < smooth[k - 1])
            {
                fellTo = k;
            }
            else if (smooth[k] > smooth[k - 1] && fellTo >= 0)
            {
                yield return (fellTo + k - 1) / 2;
                fellTo = -1;
            }
        }
    }
}
