namespace EdgeOccupancy.Core.Analysis;

/// <summary>
/// <see cref="Occupancy.Interval95"/> turned round: how long to measure for a wanted half-width, in points.
/// </summary>
internal static class Accuracy
{
    public static double SecondsForPulses(double share, double points, double revisitS) =>
        revisitS * share * (1 - share) * Squared(points);

    /// <summary>
    /// Each transmission has two edges, each unknown within one revisit. It takes at least one transmission.
    /// </summary>
    public static double SecondsForTransmissions(double share, double points, double revisitS, double transmissionS)
    {
        double untilOneIsSeenS = transmissionS / share;
        double untilEdgesAverageOutS =
            revisitS * revisitS * 2 * Occupancy.VariancePerEdge * share / transmissionS * Squared(points);
        return Math.Max(untilOneIsSeenS, untilEdgesAverageOutS);
    }

    private static double Squared(double points) => Math.Pow(100 * Occupancy.Z95 / points, 2);
}
