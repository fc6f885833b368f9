using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Analysis;

/// <summary>
/// Sources that saw one channel at the same time share that time, so that it weighs no more than any other.
/// </summary>
internal static class Overlap
{
    /// <summary>Where one record ends and the next begins, coarse time stamps make them overlap a little.</summary>
    private const double ToleratedRevisits = 0.6;
    private const double ToleratedShare = 0.05;

    /// <param name="sources">Each is a hop that observed the channel, and the channel's place in it.</param>
    public static void Weigh((IndexedHop Hop, int Place)[] sources, int stepS)
    {
        DateTime originUtc = sources[0].Hop.Record.StartUtc;
        Stretch[] stretches = Array.ConvertAll(sources, source => Stretch.Of(source.Hop, source.Place, originUtc));
        double coveredS = stretches.Sum(stretch => stretch.CoveredS);
        double revisitS = sources.Max(source => Occupancy.SpacingS(source.Hop.Hop));

        // A record that was placed by its midpoint may lie half an interval off, and so beside the other one.
        bool wasPlaced = sources.Any(source => source.Hop.Record.Flags.HasFlag(Quality.ClockCorrected));
        if (wasPlaced && coveredS <= 2 * (stepS + revisitS))
        {
            return;
        }
        double[] weights = WeightsOf(stretches);
        double twiceS = coveredS - stretches.Zip(weights, (stretch, weight) => stretch.CoveredS * weight).Sum();
        double toleratedS = Math.Max(
            ToleratedRevisits * revisitS,
            ToleratedShare * stretches.Min(stretch => stretch.CoveredS)
        );
        if (twiceS > toleratedS)
        {
            foreach (var ((hop, place), weight) in sources.Zip(weights))
            {
                hop.Weigh(place, weight);
            }
        }
    }

    private static double[] WeightsOf(Stretch[] stretches)
    {
        double[] edgesS = [.. stretches.SelectMany(stretch => new[] { stretch.FromS, stretch.ToS }).Distinct().Order()];
        double[] densityChanges = new double[edgesS.Length];
        int EdgeAt(double seconds) => Array.BinarySearch(edgesS, seconds);
        foreach (Stretch stretch in stretches)
        {
            densityChanges[EdgeAt(stretch.FromS)] += stretch.Density;
            densityChanges[EdgeAt(stretch.ToS)] -= stretch.Density;
        }

        // What a source that was there from the first edge on would have to give up to the others, by each edge.
        double[] givenUpS = new double[edgesS.Length];
        double density = 0;
        for (int edge = 1; edge < edgesS.Length; edge++)
        {
            density += densityChanges[edge - 1];
            double share = density > 1 + 1e-9 ? 1 - (1 / density) : 0;
            givenUpS[edge] = givenUpS[edge - 1] + (share * (edgesS[edge] - edgesS[edge - 1]));
        }
        return Array.ConvertAll(stretches, stretch =>
            1 - ((givenUpS[EdgeAt(stretch.ToS)] - givenUpS[EdgeAt(stretch.FromS)]) / stretch.LengthS)
        );
    }

    /// <summary>A record does not say where its holes are, so its covered time is taken to be spread evenly.</summary>
    private readonly record struct Stretch(double FromS, double ToS, double CoveredS)
    {
        public double LengthS => ToS - FromS;

        public double Density => CoveredS / LengthS;

        public static Stretch Of(IndexedHop each, int place, DateTime originUtc)
        {
            HopRecord hop = each.Hop;
            double spacingS = Occupancy.SpacingS(hop);
            double coveredS = hop.Channels[place].Looks * Occupancy.SpacingS(hop, hop.Channels[place]);
            double fromS = (each.Record.StartUtc - originUtc).TotalSeconds + hop.FirstVisitS;
            double lengthS = Math.Max(coveredS, hop.LastVisitS - hop.FirstVisitS + spacingS);
            return new(fromS, fromS + lengthS, coveredS);
        }
    }
}
