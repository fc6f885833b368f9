using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Analysis;

/// <summary>Where, with what and how well the records of a period were measured.</summary>
internal sealed class Circumstances
{
    private long _visits;
    private long _overloadedVisits;

    public HashSet<Site> Sites { get; } = [];

    public HashSet<Source> Sources { get; } = [];

    public HashSet<string> Nodes { get; } = [];

    /// <summary>Margins over the noise, with NaN for a fixed threshold.</summary>
    public HashSet<double> MarginsDb { get; } = [];

    public Site LatestSite { get; private set; } = Site.Unknown;

    public double? LatestCrystalPpm { get; private set; }

    public double OverloadedPct => 100.0 * _overloadedVisits / _visits;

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
                MarginsDb.Add(hop.MarginDb);
                _visits += hop.Visits;
                _overloadedVisits += hop.OverloadedVisits;
            }
        }
    }
}
