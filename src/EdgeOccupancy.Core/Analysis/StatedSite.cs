using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Analysis;

/// <summary>A site survey from a configuration, laid over the one that the records hold.</summary>
internal static class StatedSite
{
    public const string Replaced = "site_replaced";

    /// <summary>What the configuration leaves out stays as it was recorded.</summary>
    public static Site Over(Site recorded, Site? stated)
    {
        if (stated is null)
        {
            return recorded;
        }
        Site placed = PositionOf(stated) is null ? recorded : stated;
        return new()
        {
            Name = stated.Name ?? recorded.Name,
            LatitudeDeg = placed.LatitudeDeg,
            LongitudeDeg = placed.LongitudeDeg,
            Antenna = stated.Antenna ?? recorded.Antenna,
            AntennaPosition = stated.AntennaPosition ?? recorded.AntennaPosition,
            Obstructions = stated.Obstructions ?? recorded.Obstructions,
            TimeZone = stated.TimeZone ?? recorded.TimeZone,
        };
    }

    public static IEnumerable<Caution> Cautions(IReadOnlyCollection<Site> recorded, Site? stated)
    {
        IEnumerable<string> Lost(string item, Func<Site, string?> textOf) =>
            textOf(stated ?? Site.Unknown) is { } shown
                ? recorded.Select(textOf).OfType<string>().Except([shown]).Select(text => $"the {item} \"{text}\"")
                : [];
        string[] lost =
        [
            .. Lost("name", site => site.Name),
            .. Lost("position", PositionOf),
            .. Lost("antenna", site => site.Antenna),
            .. Lost("antenna position", site => site.AntennaPosition),
            .. Lost("obstructions", site => site.Obstructions),
        ];
        if (lost.Length > 0)
        {
            yield return new(
                Replaced,
                "The site shown comes from the configuration, and differs from the one in the records. "
                    + $"They state {string.Join(", ", lost)}. Check that they were made at the site shown.",
                Distorts: true
            );
        }
    }

    private static string? PositionOf(Site site) =>
        site.LatitudeDeg is null ? null : $"{site.LatitudeDeg}, {site.LongitudeDeg}";
}
