namespace EdgeOccupancy.Core.Analysis;

internal static class Usage
{
    /// <summary>Noise alone reads under this.</summary>
    public const double LeastPct = 0.1;

    /// <summary>The one rule for "in use": more than noise alone would give.</summary>
    public static bool IsInUse(double pct, long busyObservations) => pct >= LeastPct && busyObservations >= 2;
}
