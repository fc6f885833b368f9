using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.Core.Analysis.Emitters;

/// <summary>One emitter over the whole period, or its share that had one access code.</summary>
internal sealed record EmitterRow(
    EmitterSum Emitter,
    Identity Identity,
    double OccupancyPct,
    double LevelDb,
    Period Seen
)
{
    /// <summary>Short and fading transmissions give no code. So much time without one is no other user.</summary>
    private const double UsualUncodedShare = 0.2;

    /// <param name="coveredS">For how long its frequency was being searched.</param>
    public static IEnumerable<EmitterRow> Of(EmitterSum emitter, double coveredS)
    {
        double pct = Math.Min(100, 100 * emitter.On.Seconds / coveredS);
        List<(Identity Identity, AirTime Time)> users = Users(emitter);
        if (users.Count < 2)
        {
            return [new(emitter, users.FirstOrDefault().Identity, pct, emitter.On.LevelDb, emitter.On.Seen)];
        }
        double heardS = users.Sum(user => user.Time.Seconds);
        return users.Select(user => new EmitterRow(
            emitter,
            user.Identity,
            pct * user.Time.Seconds / heardS,
            user.Time.LevelDb,
            user.Time.Seen
        ));
    }

    private static List<(Identity Identity, AirTime Time)> Users(EmitterSum emitter)
    {
        var byHasCode = emitter
            .Heard.Select(each => (Identity: each.Key, Time: each.Value))
            .ToLookup(each => each.Identity.Code.IsKnown);
        List<(Identity, AirTime)> users = [.. byHasCode[true].OrderByDescending(each => each.Time.Seconds)];
        AirTime uncoded = byHasCode[false].Aggregate(default(AirTime), (sum, each) => sum + each.Time);
        if (uncoded.Seconds > UsualUncodedShare * emitter.Heard.Values.Sum(time => time.Seconds))
        {
            users.Add((new(UsualKind([.. byHasCode[false]])), uncoded));
        }
        return users;
    }

    /// <summary>A pause in speech sounds like a carrier, so a little speech outweighs much of that.</summary>
    private static SignalKind UsualKind((Identity Identity, AirTime Time)[] heard) =>
        heard.MaxBy(each => each.Time.Seconds * (each.Identity.Kind == SignalKind.Carrier ? 0.2 : 1)).Identity.Kind;
}
