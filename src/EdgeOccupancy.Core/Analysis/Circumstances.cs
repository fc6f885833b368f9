using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Analysis;

/// <summary>Where, with what and how well the records of a period were measured.</summary>
internal sealed class Circumstances
{
    private readonly HashSet<(ThresholdRule Rule, string LevelUnit)> _rules = [];
    private long _visits;
    private long _overloadedVisits;

    public HashSet<Site> Sites { get; } = [];

    public HashSet<Source> Sources { get; } = [];

    public HashSet<string> Nodes { get; } = [];

    public Site LatestSite { get; private set; } = Site.Unknown;

    public double? LatestCrystalPpm { get; private set; }

    public double OverloadedPct => 100.0 * _overloadedVisits / _visits;

    /// <summary>How the thresholds were set, in words. It gives fixed levels only where no channel can.</summary>
    public string ThresholdRules(Summary summary)
    {
        bool isMixed = summary.Channels.Any(each => each.Flags.HasFlag(Quality.MixedThreshold));
        string InWords(ThresholdRule rule, string levelUnit) =>
            (rule.OverNoise, isMixed) switch
            {
                (true, _) => $"{rule.Db} dB above the noise floor",
                (_, true) => $"fixed at {rule.Db} {levelUnit}",
                _ => "fixed",
            };
        string rules = string.Join("; ", _rules.Select(each => InWords(each.Rule, each.LevelUnit)).Distinct());
        return isMixed ? $"not the same throughout: {rules}" : rules;
    }

    public void Add(Slice slice)
    {
        foreach (var (record, hop, _) in slice.Hops)
        {
            LatestSite = record.Site;
            Sites.Add(record.Site);
            Nodes.Add(record.Id.Node);
            if (hop.Visits > 0)
            {
                Sources.Add(record.Source with { CrystalPpm = null });
                LatestCrystalPpm = record.Source.CrystalPpm ?? LatestCrystalPpm;
                _rules.Add((RuleInForce.RuleOf(hop), record.Source.LevelUnit));
                _visits += hop.Visits;
                _overloadedVisits += hop.OverloadedVisits;
            }
        }
    }
}
