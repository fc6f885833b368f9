using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Stages.Identifying;

namespace EdgeOccupancy.Core.Stages.Transmissions;

/// <summary>Makes a band's log from its runs, its emitters and what was heard of them.</summary>
internal static class LogMaker
{
    /// <param name="groups">Those of the band.</param>
    public static TransmissionLog Of(IntervalParts parts, GroupParts[] groups, BandRuns band, EmitterRecord[] emitters)
    {
        double[] revisitsS = [.. groups.Select(each => each.Counts.RevisitMeanS).Where(double.IsFinite)];
        double resolutionS = revisitsS.Length == 0 ? parts.Cadence.ExpectedS : revisitsS.Max();
        // A run that belongs to no emitter is noise, a skirt or a ghost.
        List<TransmissionRecord> entries =
        [
            .. band
                .Runs.GroupBy(run => run.Channel)
                .GroupBy(same => EmitterOn(emitters, same.Key))
                .Where(same => same.Key is not null)
                .SelectMany(same => Entries(parts, same.Key!, [.. same.SelectMany(each => each)], resolutionS)),
        ];
        // The longest tell most, so the shortest are left out first.
        IEnumerable<TransmissionRecord> kept = entries
            .OrderByDescending(each => each.DurationS)
            .Take(TransmissionLog.Budget);
        int overBudget = Math.Max(0, entries.Count - TransmissionLog.Budget);
        return new([.. kept.OrderBy(each => each.StartS)], resolutionS, band.LeftOut + overBudget);
    }

    private static EmitterRecord? EmitterOn(EmitterRecord[] emitters, Channel channel) =>
        emitters
            .Where(each =>
                Math.Abs(each.FrequencyHz - channel.FrequencyHz) < (each.BandwidthHz + channel.BandwidthHz) / 2
            )
            .MinBy(each => Math.Max(0, Math.Abs(each.FrequencyHz - channel.FrequencyHz) - (each.BandwidthHz / 2)));

    /// <summary>The runs on an emitter's channels that overlap in time are one transmission.</summary>
    private static IEnumerable<TransmissionRecord> Entries(
        IntervalParts parts,
        EmitterRecord emitter,
        Run[] runs,
        double resolutionS
    )
    {
        List<List<Run>> together = [];
        DateTime untilUtc = default;
        foreach (Run run in runs.OrderBy(run => run.FirstUtc))
        {
            if (together.Count == 0 || (run.FirstUtc - untilUtc).TotalSeconds > TransmissionLog.BridgedS(resolutionS))
            {
                together.Add([]);
            }
            together[^1].Add(run);
            untilUtc = run.LastUtc > untilUtc ? run.LastUtc : untilUtc;
        }
        return together.SelectMany(same => ByUser(parts, emitter, same, resolutionS));
    }

    /// <summary>One entry, or several where one user followed another with no pause.</summary>
    private static IEnumerable<TransmissionRecord> ByUser(
        IntervalParts parts,
        EmitterRecord emitter,
        List<Run> runs,
        double resolutionS
    )
    {
        DateTime firstUtc = runs[0].FirstUtc;
        DateTime lastUtc = runs.Max(run => run.LastUtc);
        double power = runs.GroupBy(run => run.Channel).Sum(same => same.Max(run => Decibels.ToPower(run.LevelDb)));
        Quality flags = emitter.Flags | (emitter.Flags.HasFlag(Quality.Unconfirmed) ? Quality.Ghost : Quality.None);
        TransmissionRecord Entry(DateTime fromUtc, DateTime toUtc, Identity identity) =>
            new(
                StartS: (fromUtc - parts.StartUtc).TotalSeconds,
                DurationS: Math.Max(0, (toUtc - fromUtc).TotalSeconds),
                emitter.FrequencyHz,
                emitter.BandwidthHz,
                LevelDb: Math.Clamp(Decibels.FromPower(power), -999, 999),
                identity,
                flags
            );

        bool isTooWide = emitter.Heard is [{ HeardS: 0 }];
        Identity identity = isTooWide ? new(SignalKind.Unknown) : default;
        var heard = (parts.Hearings ?? []).Where(each =>
            !isTooWide && each.IsOf(emitter) && each.FromUtc < lastUtc && each.ToUtc > firstUtc
        );
        DateTime? heardUntilUtc = null;
        foreach (Hearing next in heard.OrderBy(each => each.FromUtc))
        {
            AccessCode code = next.Identity.Code;
            bool isOther = code != identity.Code && (next.TakesOver || (code.IsKnown && identity.Code.IsKnown));
            if (isOther && next.FromUtc > firstUtc)
            {
                yield return Entry(firstUtc, heardUntilUtc ?? next.FromUtc, identity);
                firstUtc = next.FromUtc;
            }
            identity = isOther ? next.Identity : identity.JoinedWith(next.Identity);
            // What follows a user with no code, such as a spur under it, does not lengthen its entry.
            heardUntilUtc = code == identity.Code ? next.ToUtc : heardUntilUtc;
        }
        yield return Entry(firstUtc, lastUtc.AddSeconds(resolutionS), identity);
    }
}
