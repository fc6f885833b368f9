namespace EdgeOccupancy.Core.Plans;

/// <summary>
/// Gives bands that need a quick revisit hops of their own, so that as few hops as possible must be visited often.
/// </summary>
internal static class NeedPlacement
{
    /// <param name="place">Covers some bands with the fewest hops.</param>
    public static List<PlacedHop> Place(IReadOnlyList<Band> bands, Func<IEnumerable<Band>, List<PlacedHop>> place)
    {
        List<PlacedHop> placed = [];
        List<Band> waiting = [.. bands];
        while (waiting.Count > 0)
        {
            double needS = waiting.Min(band => band.NeedS);
            HashSet<Band> together = [.. waiting.Where(band => band.NeedS == needS)];
            List<PlacedHop> hops = place(waiting.Where(together.Contains));

            // A less urgent band goes along where it costs no further hop.
            foreach (Band other in waiting.Where(band => band.NeedS > needS))
            {
                List<PlacedHop> withOther = place(waiting.Where(band => band == other || together.Contains(band)));
                if (withOther.Count <= hops.Count)
                {
                    together.Add(other);
                    hops = withOther;
                }
            }
            placed.AddRange(hops.Select(hop => hop with { NeedS = needS }));
            waiting.RemoveAll(together.Contains);
        }
        return placed;
    }
}
