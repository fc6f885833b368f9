using EdgeOccupancy.Core.Analysis.Emitters;

namespace EdgeOccupancy.Hub.Serving;

/// <summary>One transmitter, and what each site that heard it made of it.</summary>
/// <param name="Shape">Its centre and width over all sites. Its level means nothing.</param>
internal sealed record FleetEmitter(EmitterSum Shape, Identity Identity, ILookup<string, EmitterRow> ByNode)
{
    /// <summary>Emitters match only within one unit of level, so all are matched as if they came from this.</summary>
    private static readonly IntervalRecord Unitless = new(
        new(""),
        DateTime.UnixEpoch,
        DurationS: 1,
        new(SourceKind.IqReceiver, ""),
        Site.Unknown,
        new(ClockSource.Stated),
        []
    );

    /// <summary>In rising order of frequency.</summary>
    public static IEnumerable<FleetEmitter> Among(IEnumerable<SiteEmitters> sites)
    {
        EmitterSet shapes = new();
        var heard = sites
            .SelectMany(site => site.Rows, (site, row) => (site.Node, Row: row))
            .OrderByDescending(each => each.Row.Emitter.Looks)
            .ToLookup(each => shapes.Add(ShapeOf(each.Row.Emitter)));
        return heard.OrderBy(same => same.Key.FrequencyHz).SelectMany(same => ByCode(same.Key, [.. same]));
    }

    public bool Holds(double hz) =>
        Math.Abs(hz - Shape.FrequencyHz) <= Math.Max(Shape.BandwidthHz / 2, EmitterSum.ToleranceHz(Shape.BandwidthHz));

    private static EmitterSum ShapeOf(EmitterSum emitter)
    {
        int looks = (int)Math.Clamp(emitter.Looks, 1, int.MaxValue);
        long frequencyHz = (long)Math.Round(emitter.FrequencyHz);
        return new(Unitless, new(frequencyHz, emitter.BandwidthHz, 0, 0, looks, 0, 0, Quality.None));
    }

    /// <summary>Two codes are two users. What a site heard with no code is listed with both.</summary>
    private static List<FleetEmitter> ByCode(EmitterSum shape, (string Node, EmitterRow Row)[] heard)
    {
        (string Node, EmitterRow Row)[] uncoded = Array.FindAll(heard, each => !each.Row.Identity.Code.IsKnown);
        List<FleetEmitter> emitters = [];
        var byCode = heard.Except(uncoded).GroupBy(each => each.Row.Identity.Code);
        foreach (var same in byCode.OrderBy(same => (same.Key.System, same.Key.Value)))
        {
            HashSet<string> sure = [.. same.Select(each => each.Node)];
            emitters.Add(Of(shape, [.. same, .. uncoded.Where(each => !sure.Contains(each.Node))]));
        }
        bool areAllListed = uncoded.All(each => emitters.Exists(one => one.ByNode[each.Node].Contains(each.Row)));
        return areAllListed ? emitters : [.. emitters, Of(shape, uncoded)];
    }

    private static FleetEmitter Of(EmitterSum shape, (string Node, EmitterRow Row)[] heard) =>
        new(
            shape,
            heard.Select(each => each.Row.Identity).Aggregate((a, b) => a.JoinedWith(b)),
            heard.ToLookup(each => each.Node, each => each.Row)
        );
}
