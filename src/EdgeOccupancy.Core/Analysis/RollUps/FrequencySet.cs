namespace EdgeOccupancy.Core.Analysis.RollUps;

/// <summary>Frequencies as runs of even steps, so that a raster takes three numbers.</summary>
internal sealed class FrequencySet((long FirstHz, long StepHz, int Count)[] runs)
{
    public static FrequencySet Empty { get; } = new([]);

    public (long FirstHz, long StepHz, int Count)[] Runs => runs;

    public int Count => runs.Sum(run => run.Count);

    private IEnumerable<long> All =>
        runs.SelectMany(run => Enumerable.Range(0, run.Count).Select(k => run.FirstHz + (k * run.StepHz)));

    public static FrequencySet Of(IEnumerable<long> frequenciesHz)
    {
        List<(long FirstHz, long StepHz, int Count)> runs = [];
        foreach (long hz in frequenciesHz.Distinct().Order())
        {
            if (runs is [.., var last] && (last.Count == 1 || hz == last.FirstHz + (last.Count * last.StepHz)))
            {
                runs[^1] = (last.FirstHz, last.Count == 1 ? hz - last.FirstHz : last.StepHz, last.Count + 1);
            }
            else
            {
                runs.Add((hz, 0, 1));
            }
        }
        return new([.. runs]);
    }

    public bool IsSame(FrequencySet other) => runs.AsSpan().SequenceEqual(other.Runs);

    public FrequencySet With(FrequencySet other) =>
        runs.Length == 0 || IsSame(other) ? other : Of(All.Concat(other.All));
}
