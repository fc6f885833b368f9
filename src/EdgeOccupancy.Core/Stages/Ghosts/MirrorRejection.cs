namespace EdgeOccupancy.Core.Stages.Ghosts;

/// <summary>Learns how far under a strong signal a receiver shows its mirror image, if it shows one.</summary>
internal sealed class MirrorRejection
{
    /// <summary>No receiver is worse. What stands closer to its twin is another signal.</summary>
    private const int LeastDb = 20;
    private const int MostDb = 90;
    private const int SpreadDb = 3;
    private const int FewestSightings = 3;
    private const int Memory = 4096;

    private readonly int[] _seen = new int[MostDb + 1];
    private readonly int[] _atLeast = new int[MostDb + 1];
    private int _count;

    /// <summary>Null while no image has been seen beside most of the signals that would show one.</summary>
    public double? Db { get; private set; }

    /// <summary>Something stood at the mirror of a signal, this far under it.</summary>
    public void AddSighting(double underDb) => Add(_seen, underDb);

    /// <summary>Nothing stood there, down to this far under it.</summary>
    public void AddAbsence(double underDb) => Add(_atLeast, underDb);

    private static int Sum(ReadOnlySpan<int> counts)
    {
        int sum = 0;
        foreach (int count in counts)
        {
            sum += count;
        }
        return sum;
    }

    private void Add(int[] classes, double underDb)
    {
        if (!(underDb >= LeastDb))
        {
            return;
        }
        classes[(int)Math.Min(Math.Round(underDb), MostDb)]++;
        _count++;
        if (_count < 64 || _count % 64 == 0)
        {
            Db = Estimate();
        }
        if (_count == Memory)
        {
            Forget();
        }
    }

    private double? Estimate()
    {
        int bestDb = LeastDb;
        for (int db = LeastDb; db < MostDb - SpreadDb; db++)
        {
            bestDb = Support(db) + _seen[db] > Support(bestDb) + _seen[bestDb] ? db : bestDb;
        }
        int against = Sum(_seen.AsSpan(bestDb + SpreadDb + 1)) + Sum(_atLeast.AsSpan(bestDb + SpreadDb));
        return Support(bestDb) >= Math.Max(FewestSightings, against) ? bestDb : null;
    }

    private int Support(int db) => Sum(_seen.AsSpan(db - SpreadDb, (2 * SpreadDb) + 1));

    private void Forget()
    {
        _count /= 2;
        for (int db = 0; db <= MostDb; db++)
        {
            _seen[db] /= 2;
            _atLeast[db] /= 2;
        }
    }
}
