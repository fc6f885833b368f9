using EdgeOccupancy.Core.Analysis.Complaints;
using EdgeOccupancy.Core.Analysis.Emitters;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Web.Reports;

/// <summary>The answer to a complaint, in plain sentences.</summary>
internal sealed class VerdictText(Verdict verdict, Licences licences)
{
    public string Answer()
    {
        bool someAreMissing = verdict is { UnobservedPeriods: > 0, ObservedPeriods: > 0 };
        return someAreMissing
            ? $"{Finding()} {Quantity.Count(verdict.UnobservedPeriods, "more time")} could not be judged, "
                + "for lack of observations."
            : Finding();
    }

    private string Finding()
    {
        string channel = Megahertz(verdict.Channel.FrequencyHz);
        if (verdict.ObservedPeriods == 0)
        {
            return $"{channel} was not observed at the times complained of, or had outages close to them, "
                + "so nothing can be said of the cause. "
                + "Check the times and their zone.";
        }
        if (verdict.Causes is [var first, ..])
        {
            return $"The likeliest cause of the complaint on {channel} is {Name(first)}. "
                + $"{Evidence(first)} The evidence is {first.Strength}.";
        }
        string advice = verdict.IsLogged ? "" : " With log_transmissions = true, shorter disturbances can be traced.";
        if (!verdict.CanTell)
        {
            return $"Too little was measured to tell the cause of the complaint on {channel}: "
                + "whatever it was could not have stood out from chance. Measure for longer, and note more times.";
        }
        return $"Nothing that was received fits the complaint on {channel} better than chance would. "
            + $"{Tried()} The cause may lie outside the measured bands, be too weak at this site, "
            + $"or be on all the time.{advice}";
    }

    public string Tried() =>
        "The users of the channel, its neighbours and the mixing products that fall in it make "
        + $"{Quantity.Count(verdict.Candidates, "candidate")}.";

    public string Name(Cause cause) =>
        cause switch
        {
            { Kind: CauseKind.User } => $"a user of the channel, {Name(cause.Parties[0])}",
            { Kind: CauseKind.Neighbour } => $"spill from a neighbour, {Name(cause.Parties[0])}",
            { Parties: [var a, var b] } => $"a mixing product 2A\u2212B, where A is {Name(a)} and B is {Name(b)}",
            _ => $"a mixing product A+B\u2212C, where A is {Name(cause.Parties[0])}, "
                + $"B is {Name(cause.Parties[1])} and C is {Name(cause.Parties[2])}",
        };

    public static string Evidence(Cause cause)
    {
        string subject = cause is { Kind: CauseKind.Product, SeenAs: null } ? "They were on together" : "It was on";
        string times =
            $"{subject} at {cause.Fit.Hits} of the {Quantity.Count(cause.Fit.Periods, "time")} complained of: "
            + $"for {100 * cause.Fit.Then:0.#}\u00A0% of that time, "
            + $"and {100 * cause.Fit.Otherwise:0.#}\u00A0% otherwise.";
        return cause switch
        {
            { Kind: not CauseKind.Product } => times,
            { SeenAs: null } =>
                $"{times} The product itself was not seen here, so it may be made in the receiver that is disturbed.",
            _ => $"{times} It was seen on the channel whenever its parents were on together.",
        };
    }

    private static string Megahertz(double hz) => $"{hz / 1e6:0.000##}\u00A0MHz";

    private string Name(Suspect suspect)
    {
        Licence licence = licences.Of(suspect.Emitter);
        // On a shared channel only the code tells the licensee from a guest.
        bool isShared = suspect.Emitter.Heard.Keys.Any(each =>
            each.Code.IsKnown && suspect.Code.IsKnown && each.Code != suspect.Code
        );
        string holder = isShared && licence.Name != "" ? $"on the frequency of {licence.Name}" : licence.Name;
        if (holder != "" && suspect.Emitter.Flags.HasFlag(Quality.OffFrequency))
        {
            holder += ", if the receiver was on frequency";
        }
        string[] facts = [suspect.Code.ToString(), licence.Findings is ["unlicensed"] ? "unlicensed" : holder];
        string known = string.Join(", ", facts.Where(fact => fact != ""));
        string frequency = $"{suspect.Emitter.FrequencyHz / 1e6:0.000#}\u00A0MHz";
        return known == "" ? frequency : $"{frequency} ({known})";
    }
}
