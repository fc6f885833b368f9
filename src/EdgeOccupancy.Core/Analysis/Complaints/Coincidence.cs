namespace EdgeOccupancy.Core.Analysis.Complaints;

/// <summary>How well something's times on the air fit a set of periods.</summary>
/// <param name="Then">The share of the periods' time for which it was on.</param>
/// <param name="Otherwise">The same for all other time.</param>
/// <param name="Hits">In how many periods it was on more than usual.</param>
/// <param name="LogChance">The natural logarithm of the chance that periods placed at random would fit as well.</param>
internal sealed record Coincidence(double Then, double Otherwise, int Hits, int Periods, double LogChance)
{
    /// <summary>A long period is moved in larger steps, which loses little.</summary>
    private const int StepsInPeriod = 16;

    /// <summary>It was on in half of the periods or more, and clearly more than at other times.</summary>
    public bool StandsOut => Periods > 0 && 2 * Hits >= Periods && Then > 1.3 * Otherwise;

    /// <summary>
    /// Each period is slid over all the time that was observed, to see how often it would have caught as much. That
    /// allows for transmissions of any length. Fisher's method then combines the periods.
    /// </summary>
    public static Coincidence Of(Presence presence, IReadOnlyList<BinRange> periods)
    {
        Sums all = new(presence, without: []);
        BinRange[] seen = [.. periods.Where(period => all.Share(period) is not null)];
        Sums rest = new(presence, without: seen);
        double otherwise = rest.Mean;
        double halfChiSquare = -seen.Sum(period => Math.Log(ChanceOf(period, all, rest)));
        int hits = seen.Count(period => all.Share(period) > otherwise);
        double then = seen.Sum(all.On) / seen.Sum(all.Observed);
        return new(then, otherwise, hits, seen.Length, LogOfTail(halfChiSquare, seen.Length));
    }

    private static double ChanceOf(BinRange period, Sums all, Sums rest)
    {
        double caught = all.Share(period)!.Value - 1e-4;
        int stride = Math.Max(1, period.Count / StepsInPeriod);
        int places = 0;
        int asGood = 0;
        for (int first = period.First % stride; first + period.Count <= all.Count; first += stride)
        {
            BinRange moved = new(first, first + period.Count);
            // The other periods are under suspicion too, so they are no measure of what is usual.
            bool overlapsItself = Math.Abs(first - period.First) < period.Count;
            double? share = overlapsItself ? all.Share(moved) : rest.Share(moved);
            places += share is null ? 0 : 1;
            asGood += share >= caught ? 1 : 0;
        }
        return (double)asGood / places;
    }

    /// <summary>Of the chi-squared distribution with twice as many degrees of freedom as there are periods.</summary>
    private static double LogOfTail(double halfChiSquare, int periods)
    {
        double logTerm = 0;
        double logSum = 0;
        for (int k = 1; k < periods && halfChiSquare > 0; k++)
        {
            logTerm += Math.Log(halfChiSquare / k);
            logSum = Math.Max(logSum, logTerm) + Math.Log(1 + Math.Exp(-Math.Abs(logSum - logTerm)));
        }
        return Math.Min(0, logSum - halfChiSquare);
    }

    /// <summary>Running sums, from which that of any range is one subtraction.</summary>
    private sealed class Sums
    {
        private readonly double[] _on;
        private readonly double[] _observed;

        public Sums(Presence presence, BinRange[] without)
        {
            bool[] isLeftOut = new bool[presence.On.Length];
            Array.ForEach(without, range => isLeftOut.AsSpan(range.First, range.Count).Fill(true));
            _on = new double[isLeftOut.Length + 1];
            _observed = new double[_on.Length];
            for (int bin = 0; bin < isLeftOut.Length; bin++)
            {
                double observed = isLeftOut[bin] ? 0 : presence.Observed[bin];
                _on[bin + 1] = _on[bin] + (observed * presence.ShareAt(bin));
                _observed[bin + 1] = _observed[bin] + observed;
            }
        }

        public int Count => _on.Length - 1;

        public double Mean => _on[^1] / _observed[^1];

        public double On(BinRange range) => _on[range.End] - _on[range.First];

        public double Observed(BinRange range) => _observed[range.End] - _observed[range.First];

        /// <summary>Null where less than half of it was observed.</summary>
        public double? Share(BinRange range) =>
            range.Count > 0 && 2 * Observed(range) >= range.Count ? On(range) / Observed(range) : null;
    }
}
