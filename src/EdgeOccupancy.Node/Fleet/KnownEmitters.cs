using EdgeOccupancy.Core.Analysis.Emitters;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Node.Fleet;

/// <param name="Code">Empty for the emitter itself.</param>
internal sealed record KnownEmitter(long FrequencyHz, double BandwidthHz, string Code)
{
    public bool IsLike(KnownEmitter other) =>
        Code == other.Code
        && Math.Abs(FrequencyHz - other.FrequencyHz)
            <= 2 * EmitterSum.ToleranceHz(Math.Max(BandwidthHz, other.BandwidthHz));
}

/// <summary>The emitters that a band is known to have.</summary>
/// <param name="LearnedS">For how long the band has been observed.</param>
internal sealed record KnownEmitters(double LearnedS, KnownEmitter[] Emitters)
{
    /// <summary>Beyond these the oldest are forgotten, which bounds the state on the card.</summary>
    private const int MostKnown = 5000;

    private const int FewestLooks = 3;

    public static KnownEmitters None { get; } = new(0, []);

    /// <summary>A new code on a known frequency is a new user too. What the receiver may have made is none.</summary>
    public KnownEmitter[] NewIn(IntervalRecord record)
    {
        static IEnumerable<KnownEmitter> WithCodes(EmitterRecord emitter) =>
            emitter
                .Heard.Select(each => each.Identity.Code.ToString())
                .Prepend("")
                .Distinct()
                .Select(code => new KnownEmitter(emitter.FrequencyHz, emitter.BandwidthHz, code));

        IEnumerable<EmitterRecord> sure = (record.Emitters ?? []).Where(each =>
            each.Looks >= FewestLooks && (each.Flags & (Quality.Spur | Quality.Intermod | Quality.Unconfirmed)) == 0
        );
        return [.. sure.SelectMany(WithCodes).Where(each => !Array.Exists(Emitters, each.IsLike))];
    }

    public KnownEmitters After(IntervalRecord record, KnownEmitter[] found) =>
        new(LearnedS + record.Hops.Max(hop => hop.CoveredS), [.. Emitters.Concat(found).TakeLast(MostKnown)]);
}
