using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Analysis.Emitters;

/// <param name="Findings">Words for scripts. It is empty where there is no list, or no telling.</param>
internal sealed record Licence(string Name, string[] Findings);

/// <summary>Sets emitters against the list of who should be there.</summary>
/// <param name="assignments">Null where there is none.</param>
/// <param name="heard">All emitters of the period. They vouch for a receiver whose frequency nothing checked.</param>
internal sealed class Licences(IReadOnlyList<ListedChannel>? assignments, IEnumerable<EmitterRow>? heard = null)
{
    /// <summary>Widths are measured to about a quarter, so only more than that is held against anyone.</summary>
    private const double TooWideBy = 1.25;

    /// <summary>What the measurement of a centre may be out by, at the least.</summary>
    private const double CentreErrorHz = 1000;

    private double? _witnessedPpm;

    public Licence Of(EmitterSum emitter)
    {
        if (assignments is null)
        {
            return new("", []);
        }
        double doubtHz = emitter.ReceiverDoubtHz ?? WitnessedDoubtHz(emitter.FrequencyHz);
        Channel[] possible = Within(emitter, Math.Max(CentreErrorHz, doubtHz));
        Channel[] holding = Array.FindAll(possible, channel => Holds(channel, emitter, CentreErrorHz));
        if (holding.Length == 0)
        {
            return new("", possible.Length == 0 ? ["unlicensed"] : []);
        }
        bool mayBeWiderNeighbour = possible.Except(holding).Any(channel => !IsTooWide(emitter, channel));
        string[] FindingsOn(Channel channel) => Findings(emitter, channel, doubtHz, mayBeWiderNeighbour);

        // A licence that it keeps to is preferred to a nearer one that it breaks.
        Channel own = holding.MinBy(channel => (FindingsOn(channel) is not ["licensed"], ApartHz(emitter, channel)));
        string[] findings = FindingsOn(own);
        IEnumerable<string> names = holding
            .Where(channel => channel.FrequencyHz == own.FrequencyHz)
            .Select(channel => channel.Name);
        return new(
            string.Join("; ", names.Where(name => name != "").Distinct()),
            IsSeveral(emitter, holding) && findings is not ["licensed"] ? [] : findings
        );
    }

    /// <summary>Several transmitters have one centre and width between them, which can be held against none.</summary>
    private static bool IsSeveral(EmitterSum emitter, Channel[] holding)
    {
        int codes = emitter.Heard.Keys.Count(each => each.Code.IsKnown);
        bool IsWithin(Channel channel) => Math.Abs(channel.FrequencyHz - emitter.FrequencyHz) < emitter.BandwidthHz / 2;
        return codes > 1 || holding.Where(IsWithin).DistinctBy(channel => channel.FrequencyHz).Count() > 1;
    }

    private static double ApartHz(EmitterSum emitter, Channel channel) =>
        Math.Abs(channel.FrequencyHz - emitter.FrequencyHz);

    private static bool Holds(Channel channel, EmitterSum emitter, double slackHz) =>
        ApartHz(emitter, channel) <= (channel.BandwidthHz / 2) + slackHz;

    private static bool IsTooWide(EmitterSum emitter, Channel licensed) =>
        emitter.BandwidthHz > TooWideBy * licensed.BandwidthHz;

    /// <summary>Its holder may transmit anywhere within it.</summary>
    private static bool IsBlock(EmitterSum emitter, Channel licensed) =>
        licensed.BandwidthHz > 30_000 && licensed.BandwidthHz > 4 * emitter.BandwidthHz;

    private static string[] Findings(EmitterSum emitter, Channel licensed, double doubtHz, bool mayBeWiderNeighbour)
    {
        double apartHz = ApartHz(emitter, licensed);
        double allowedHz = IsBlock(emitter, licensed)
            ? licensed.BandwidthHz / 2
            : Math.Max(licensed.BandwidthHz / 8, Math.Max(CentreErrorHz, emitter.BandwidthHz / 10));
        bool isOff = apartHz > allowedHz;
        bool isWide = IsTooWide(emitter, licensed);
        if (!isOff && !isWide)
        {
            return ["licensed"];
        }
        // Nobody is accused on a few looks, or of what the receiver's own error could explain.
        bool isMeasured = emitter.Looks >= EmitterSum.AmpleLooks;
        List<string> findings = [];
        if (isOff && isMeasured && apartHz > doubtHz)
        {
            findings.Add("off_frequency");
        }
        if (isWide && isMeasured && !emitter.IsWidthUnsure && !mayBeWiderNeighbour)
        {
            findings.Add("too_wide");
        }
        return [.. findings];
    }

    private Channel[] Within(EmitterSum emitter, double slackHz) =>
        [.. assignments!.Select(each => each.Channel).Where(channel => Holds(channel, emitter, slackHz))];

    private double WitnessedDoubtHz(double hz)
    {
        _witnessedPpm ??= WitnessedPpm();
        return Math.Min(FrequencyDoubt.WorstHz(hz), (1e-6 * _witnessedPpm.Value * hz) + CentreErrorHz);
    }

    /// <summary>
    /// A receiver's error moves all licensees alike. So it is taken to be no larger than the distance within which
    /// more than half of those that were heard lie from their licences.
    /// </summary>
    private double WitnessedPpm()
    {
        Dictionary<long, double> nearestPpm = [];
        IEnumerable<EmitterSum> emitters = heard?.Select(row => row.Emitter) ?? [];
        foreach (EmitterSum emitter in emitters.Where(each => each.ReceiverDoubtHz is null))
        {
            Channel[] possible = Array.FindAll(Within(emitter, FrequencyDoubt.WorstHz(emitter.FrequencyHz)), channel =>
                !IsBlock(emitter, channel)
            );
            if (possible.Length > 0)
            {
                Channel nearest = possible.MinBy(channel => ApartHz(emitter, channel));
                double ppm = 1e6 * ApartHz(emitter, nearest) / emitter.FrequencyHz;
                nearestPpm[nearest.FrequencyHz] = Math.Min(ppm, nearestPpm.GetValueOrDefault(nearest.FrequencyHz, ppm));
            }
        }
        return nearestPpm.Count == 0
            ? double.PositiveInfinity
            : nearestPpm.Values.Order().ElementAt(nearestPpm.Count / 2);
    }
}
