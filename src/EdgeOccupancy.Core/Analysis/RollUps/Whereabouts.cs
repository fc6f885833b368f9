using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Analysis.RollUps;

/// <summary>Where a node stood over some time.</summary>
/// <param name="Site">The latest that has a position, or else the latest.</param>
/// <param name="HasMoved">It stood at another position too. A time with no known position is no move.</param>
internal sealed record Whereabouts(Site Site, bool HasMoved = false)
{
    /// <summary>About 100 m. A GPS fix wanders by metres, and a node takes a new one at each start.</summary>
    private const double LeastMoveDeg = 0.001;

    /// <param name="stays">In order of time. There is at least one.</param>
    public static Whereabouts Over(IEnumerable<Whereabouts> stays) => stays.Aggregate((sum, next) => sum.Then(next));

    public static Whereabouts Of(Slice slice) => Over(slice.Hops.Select(each => new Whereabouts(each.Record.Site)));

    public Whereabouts Then(Whereabouts later)
    {
        bool isElsewhere =
            AreApart(Site.LatitudeDeg, later.Site.LatitudeDeg) || AreApart(Site.LongitudeDeg, later.Site.LongitudeDeg);
        bool hasLostPosition = Site.LatitudeDeg is not null && later.Site.LatitudeDeg is null;
        return new(hasLostPosition ? Site : later.Site, HasMoved || later.HasMoved || isElsewhere);
    }

    private static bool AreApart(double? aDeg, double? bDeg) => aDeg - bDeg is >= LeastMoveDeg or <= -LeastMoveDeg;
}
