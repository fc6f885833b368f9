using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Analysis;

/// <summary>A sum for each 1 dB class. It holds only the classes that were reached.</summary>
internal sealed class LevelSums
{
    private double[] _sums = [];

    public int FirstClassDb { get; private set; }

    public ReadOnlySpan<double> Sums => _sums;

    public double Total => Between(int.MinValue, int.MaxValue);

    /// <summary>
    /// Adds the <paramref name="strongest"/> observations: with the busy count, exactly those that were busy.
    /// </summary>
    public void Add(in LevelHistogram levels, double weight, int strongest = int.MaxValue)
    {
        ReadOnlySpan<int> counts = levels.Counts.Span;
        if (counts.IsEmpty || strongest == 0)
        {
            return;
        }
        Reach(levels.FirstClassDb, levels.LastClassDb);
        Span<double> sums = _sums.AsSpan(levels.FirstClassDb - FirstClassDb, counts.Length);
        for (int k = counts.Length - 1; k >= 0 && strongest > 0; k--)
        {
            sums[k] += weight * Math.Min(counts[k], strongest);
            strongest -= counts[k];
        }
    }

    /// <summary>Of levels above the first limit, up to and including the second.</summary>
    public double Between(int aboveDb, int upToDb) => Moment(aboveDb, upToDb, 0);

    /// <summary>Each class counts at its middle.</summary>
    public double MeanDb(int aboveDb, int upToDb) => Moment(aboveDb, upToDb, 1) / Moment(aboveDb, upToDb, 0);

    public double DeviationDb(int aboveDb, int upToDb)
    {
        double meanSquare = Moment(aboveDb, upToDb, 2) / Moment(aboveDb, upToDb, 0);
        double variance = meanSquare - Math.Pow(MeanDb(aboveDb, upToDb), 2);
        return Math.Sqrt(Math.Max(0, variance));
    }

    public void Clear() => Array.Clear(_sums);

    private double Moment(int aboveDb, int upToDb, int order)
    {
        double sum = 0;
        for (int k = 0; k < _sums.Length; k++)
        {
            double middleDb = FirstClassDb + k - 0.5;
            if (middleDb > aboveDb && middleDb < upToDb)
            {
                double factor = order switch
                {
                    0 => 1,
                    1 => middleDb,
                    _ => middleDb * middleDb,
                };
                sum += _sums[k] * factor;
            }
        }
        return sum;
    }

    private void Reach(int firstDb, int lastDb)
    {
        if (_sums.Length == 0)
        {
            FirstClassDb = firstDb;
        }
        int below = Math.Max(0, FirstClassDb - firstDb);
        int above = Math.Max(0, lastDb + 1 - FirstClassDb - _sums.Length);
        if (below + above > 0)
        {
            double[] wider = new double[below + _sums.Length + above];
            _sums.CopyTo(wider, below);
            _sums = wider;
            FirstClassDb -= below;
        }
    }
}
