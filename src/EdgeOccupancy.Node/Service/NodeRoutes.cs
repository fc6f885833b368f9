using EdgeOccupancy.Messaging;
using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Storage;
using EdgeOccupancy.Web.Reports;
using EdgeOccupancy.Web.Serving;

namespace EdgeOccupancy.Node.Service;

/// <summary>What a node serves. docs/api.md describes each route.</summary>
internal static class NodeRoutes
{
    public static Dictionary<string, Route> For(NodeConfig config, Func<StatusPayload> status, Action<Stream> live, Metrics metrics, Action<string> warn)
    {
        RecordRoutes records = new((from, to) => new StoreReader(config.DataDirectory, warn).Records(from, to), config.Site, Product.Software);
        return new()
        {
            ["/"] = Sends("text/html; charset=utf-8", body => Page.Write(body, $"edgeocc {config.Id}", null)),
            ["/report.html"] = records.ReportFile,
            ["/page/report"] = records.ReportData,
            ["/api/v1/export"] = records.Export,
            ["/api/v1/status"] = Sends("application/json", body => body.Write(status().ToJson())),
            ["/api/v1/live"] = Sends("application/json", live),
            ["/metrics"] = Sends("text/plain; version=0.0.4; charset=utf-8", body => metrics.Write(body, status())),
        };
    }

    private static Route Sends(string contentType, Action<Stream> write) => context =>
    {
        context.Response.ContentType = contentType;
        write(context.Response.Body);
    };
}
