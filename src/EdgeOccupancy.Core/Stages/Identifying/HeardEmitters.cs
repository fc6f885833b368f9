using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Stages.Identifying;

/// <summary>Gives an emitter the kinds and codes that were heard on its frequency.</summary>
internal static class HeardEmitters
{
    /// <summary>None of the kinds is wider.</summary>
    private const double WidestHz = 18_000;

    public static EmitterRecord With(EmitterRecord emitter, Hearing[] hearings, DateTime startUtc)
    {
        HeardAs Sum(IGrouping<Identity, Hearing> same) =>
            new(
                same.Key,
                HeardS: same.Sum(each => each.LengthS),
                LevelDb: Math.Clamp(same.Average(each => each.LevelDb), -999, 999),
                FirstS: Math.Max(0, (same.Min(each => each.FromUtc) - startUtc).TotalSeconds),
                LastS: Math.Max(0, (same.Max(each => each.ToUtc) - startUtc).TotalSeconds)
            );
        HeardAs[] heard = [.. hearings.Where(each => each.IsOf(emitter)).GroupBy(each => each.Identity).Select(Sum)];

        // A code shows a narrow signal that only measures wide. But a slice of a broadcast can hold a tone by chance.
        bool hasCode = heard.Any(each => each.Identity.Code.IsKnown);
        bool isTooWide = emitter.BandwidthHz > (hasCode ? 2 * WidestHz : WidestHz);
        HeardAs unknown = new(new(SignalKind.Unknown), HeardS: 0, emitter.LevelDb, emitter.FirstS, emitter.LastS);
        return emitter with { Heard = isTooWide ? [unknown] : heard };
    }
}
