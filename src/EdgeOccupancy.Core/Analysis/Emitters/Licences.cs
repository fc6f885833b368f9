using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Analysis.Emitters;

/// <param name="Findings">Words for scripts. It is empty where there is no list, or no telling.</param>
internal sealed record Licence(string Name, string[] Findings);

/// <summary>Sets emitters against the list of who should be there.</summary>
/// <param name="assignments">Null where there is none.</param>
internal sealed class Licences(IReadOnlyList<ListedChannel>? assignments)
{
    /// <summary>Widths are measured to about a quarter, so only more than that is held against anyone.</summary>
    private const double TooWideBy = 1.25;

    /// <summary>What the measurement of a centre may be out by, at the least.</summary>
    private const double CentreErrorHz = 1000;

    public Licence Of(EmitterSum emitter)
    {
        if (assignments is null)
        {
            return new("", []);
        }
        double ApartHz(Channel channel) => Math.Abs(channel.FrequencyHz - emitter.FrequencyHz);
        Channel[] holding =
        [
            .. assignments
                .Select(each => each.Channel)
                .Where(channel => ApartHz(channel) <= (channel.BandwidthHz / 2) + CentreErrorHz),
        ];
        if (holding.Length == 0)
        {
            return new("", ["unlicensed"]);
        }
        // A licence that it keeps to is preferred to a nearer one that it breaks.
        Channel own = holding.MinBy(channel => (Findings(emitter, channel) is not ["licensed"], ApartHz(channel)));
        string[] findings = Findings(emitter, own);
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

    private static string[] Findings(EmitterSum emitter, Channel licensed)
    {
        double apartHz = Math.Abs(licensed.FrequencyHz - emitter.FrequencyHz);
        bool isBlock = licensed.BandwidthHz > 30_000 && licensed.BandwidthHz > 4 * emitter.BandwidthHz;
        double allowedHz = isBlock
            ? licensed.BandwidthHz / 2
            : Math.Max(licensed.BandwidthHz / 8, Math.Max(CentreErrorHz, emitter.BandwidthHz / 10));
        bool isOff = apartHz > allowedHz;
        bool isWide = emitter.BandwidthHz > TooWideBy * licensed.BandwidthHz;
        if (!isOff && !isWide)
        {
            return ["licensed"];
        }
        // Nobody is accused on a few looks, or by a receiver whose own frequency is in doubt.
        bool isMeasured = emitter.Looks >= EmitterSum.AmpleLooks;
        List<string> findings = [];
        if (isOff && isMeasured && !emitter.Flags.HasFlag(Quality.OffFrequency))
        {
            findings.Add("off_frequency");
        }
        if (isWide && isMeasured)
        {
            findings.Add("too_wide");
        }
        return [.. findings];
    }
}
