namespace EdgeOccupancy.Core.Stages.Emitters;

/// <summary>A stretch of cells with one peak. <paramref name="End"/> is not included.</summary>
internal readonly record struct Hump(int First, int Peak, int End);

/// <summary>Cuts a spectrum into the humps that are emitters, and leaves each its own ripples and sidebands.</summary>
/// <param name="levelsDb">By cell. Where there is nothing, it is as low as the noise leaves it.</param>
/// <param name="neededDepthDb">By cell: how deep a valley there must be not to be chance.</param>
internal sealed class Humps(double[] levelsDb, double[] neededDepthDb)
{
    /// <summary>Every local peak, joined with its neighbours until only deep valleys are left between them.</summary>
    public List<Hump> Find()
    {
        List<Hump> humps = LocalPeaks();
        int before;
        do
        {
            before = humps.Count;
            humps = JoinShallowest(humps);
        } while (humps.Count < before);
        return humps;
    }

    /// <summary>How far the valley between two adjoining humps lies under the lower one.</summary>
    public double DepthDb(Hump below, Hump above) =>
        Math.Min(levelsDb[below.Peak], levelsDb[above.Peak])
        - levelsDb.AsSpan(below.Peak..(above.Peak + 1)).ToArray().Min();

    public Hump Join(Hump below, Hump above) =>
        new(below.First, levelsDb[above.Peak] > levelsDb[below.Peak] ? above.Peak : below.Peak, above.End);

    private List<Hump> LocalPeaks()
    {
        List<Hump> humps = [];
        int first = 0;
        while (first < levelsDb.Length)
        {
            int peak = first;
            while (peak + 1 < levelsDb.Length && levelsDb[peak + 1] >= levelsDb[peak])
            {
                peak++;
            }
            int end = peak + 1;
            while (end < levelsDb.Length && levelsDb[end] <= levelsDb[end - 1])
            {
                end++;
            }
            humps.Add(new(first, peak, end));
            first = end;
        }
        return humps;
    }

    /// <summary>
    /// A ripple goes to the side with the shallower valley, so the boundaries that remain are the deepest.
    /// </summary>
    private List<Hump> JoinShallowest(List<Hump> humps)
    {
        double Excess(Hump below, Hump above) =>
            Math.Min(levelsDb[below.Peak], levelsDb[above.Peak])
            - levelsDb[below.End - 1]
            - neededDepthDb[below.End - 1];
        double[] excessDb = [.. humps.Zip(humps.Skip(1), Excess), double.PositiveInfinity];
        List<Hump> joined = [];
        for (int k = 0; k < humps.Count; k++)
        {
            bool isShallowest =
                excessDb[k] < 0 && excessDb[k] <= excessDb[k + 1] && (k == 0 || excessDb[k] <= excessDb[k - 1]);
            joined.Add(isShallowest ? Join(humps[k], humps[k + 1]) : humps[k]);
            k += isShallowest ? 1 : 0;
        }
        return joined;
    }
}
