using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Web.Serving;

namespace EdgeOccupancy.Hub.Serving;

/// <summary>The sites, the period and the frequencies that a request across the fleet asks for.</summary>
internal sealed class SiteChoice
{
    /// <summary>Of any answer.</summary>
    public const int MostRows = 200_000;

    public SiteChoice(IFleetStore store, Query query, Fleet.Groups groups, Fleet.Ledger ledger)
    {
        Band = query["band"];
        FrequencyHz = query["frequency"] is { } frequency ? Quantity.ParseRadioHz(frequency) : null;
        var question = Question.Parse(name => query[name], null);
        ToUtc = question.ToUtc ?? DateTime.UtcNow;
        FromUtc = question.FromUtc ?? ToUtc.AddHours(-1);
        if (FromUtc >= ToUtc)
        {
            throw new InputException("The period begins in the future. Choose an earlier \"from\".");
        }
        var holdings = store.Holdings();
        if (Band is not null)
        {
            RequireBand(Band, holdings.Values);
        }
        string[] named = query["nodes"]?.Split(',') ?? [];
        string? usualGroup = query["nodes"] is null ? Fleet.Groups.All : null;
        string[] nodes = groups.Choose(ledger.KnownNodes(holdings), named, query["group"] ?? usualGroup);
        Sites = [.. nodes.Select(node => (node, holdings.GetValueOrDefault(node) ?? Holding.Empty))];
    }

    public string? Band { get; }

    public double? FrequencyHz { get; }

    public DateTime FromUtc { get; }

    public DateTime ToUtc { get; }

    public (string Node, Holding Holding)[] Sites { get; }

    private static void RequireBand(string name, IEnumerable<Holding> holdings)
    {
        string[] bands = [.. holdings.SelectMany(holding => holding.Bands).Select(band => band.Name).Distinct()];
        if (!bands.Contains(name))
        {
            string advice = Spelling.Nearest(name, bands) is { } near ? $"Did you mean {near}?" : "Check its name.";
            throw new InputException($"No node has sent a band \"{name}\". {advice}");
        }
    }
}
