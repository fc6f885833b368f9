using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Analysis;

/// <summary>
/// A <see cref="ThresholdRule"/> as one number, by which sums tell whether all their parts were judged alike.
/// </summary>
/// <param name="Number">0 or 1 where the rule is not known.</param>
internal readonly record struct RuleInForce(double Number)
{
    /// <summary>Far from each other and from 1, whatever level is added to them.</summary>
    private const double FixedFrom = 10_000;
    private const double MarginFrom = 20_000;

    public bool IsKnown => Number > 1;

    public static ThresholdRule RuleOf(HopRecord hop) =>
        double.IsNaN(hop.MarginDb)
            ? ThresholdRule.Fixed(Math.Round(hop.ThresholdDb, 2))
            : ThresholdRule.Margin(Math.Round(hop.MarginDb, 2));

    public static RuleInForce Of(ThresholdRule rule) => new(rule.Db + (rule.OverNoise ? MarginFrom : FixedFrom));

    public bool Contradicts(RuleInForce other) => IsKnown && other.IsKnown && this != other;
}
