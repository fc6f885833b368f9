using EdgeOccupancy.Messaging;
using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Storage;
using EdgeOccupancy.Web.Reports;
using EdgeOccupancy.Web.Serving;
using static EdgeOccupancy.Web.Serving.WebServer;

namespace EdgeOccupancy.Node.Status;

/// <summary>What a node serves. docs/api.md describes each route.</summary>
internal static class NodeRoutes
{
    /// <summary>One at a time, so that visitors can take neither a small board's memory nor all its cores.</summary>
    private static readonly Turns Analysis = new(atOnce: 1);

    public static Dictionary<string, Route> For(
        NodeConfig config,
        Func<StatusPayload> status,
        Action<Stream> live,
        Metrics metrics,
        Action<string> warn
    )
    {
        RecordRoutes records = new(_ => new StoreReader(config.DataDirectory, warn), config.Site, Product.Software);
        return new()
        {
            ["/"] = Sends(Page.ContentType, body => Page.Write(body, $"edgeocc {config.Id}", null)),
            ["/report.html"] = Frugally(records.ReportFile),
            ["/page/report"] = Frugally(records.ReportData),
            ["/api/v1/export"] = Frugally(records.Export),
            ["/api/v1/status"] = Sends("application/json", body => body.Write(status().ToJson())),
            ["/api/v1/live"] = Sends("application/json", live),
            ["/metrics"] = Sends(PrometheusWriter.ContentType, body => metrics.Write(body, status())),
        };
    }

    private static Route Frugally(Route analyse)
    {
        Route inTurn = Analysis.For(analyse);
        return context =>
        {
            inTurn(context);
            // Gives the memory of a long analysis back to the system at once.
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        };
    }
}
