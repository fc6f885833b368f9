using System.Text.Json;
using EdgeOccupancy.Formats.Tables;
using EdgeOccupancy.Hub.Collecting;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Web.Reports;
using EdgeOccupancy.Web.Serving;
using Microsoft.AspNetCore.Http;
using static EdgeOccupancy.Web.Serving.WebServer;

namespace EdgeOccupancy.Hub.Serving;

internal sealed record PlanRequest(string? Toml, string[]? Nodes, string? Group);

/// <summary>What only the page needs.</summary>
internal sealed record Overview(
    string TimeUtc,
    string User,
    bool MayChange,
    bool MaySignOut,
    string? Problem,
    long Rejected,
    string[] Groups,
    SeenBand[] Bands,
    string? Tiles,
    string? TilesAttribution,
    string Software
);

/// <summary>What a hub serves. docs/api.md describes each route.</summary>
internal sealed class HubRoutes(
    HubConfig config,
    IFleetStore store,
    Ledger ledger,
    Roster roster,
    Collector collector,
    ILogger log
)
{
    /// <summary>Long analyses must leave the collector some of the machine.</summary>
    private static readonly Turns Analysts = new(Math.Max(2, Environment.ProcessorCount));

    public Dictionary<string, Route> All()
    {
        FleetTables tables = new(config, store, ledger, roster, collector);
        UpdateRoutes updates = new(config, store, ledger, log);
        RecordRoutes records = new(OpenRecords, site: null, Product.Software, "node");
        string? tileServer = config.Tiles is null
            ? null
            : new Uri(config.Tiles).GetComponents(UriComponents.SchemeAndServer, UriFormat.UriEscaped);
        Dictionary<string, Route> routes = new()
        {
            ["/"] = Sends(Page.ContentType, body =>
                Page.Write(body, "edgeocc fleet", null, typeof(HubRoutes).Assembly, tileServer)
            ),
            ["/page/overview"] = Overview,
            ["/report.html"] = Analysts.For(records.ReportFile),
            ["/api/v1/export"] = Analysts.For(records.Export),
            ["/api/v1/map"] = Comparing((sites, output, cancel) => sites.Totals(output, cancel)),
            ["/api/v1/compare"] = Comparing((sites, output, cancel) => sites.OverTime(output, cancel)),
            ["/api/v1/emitters"] = Analysts.For(Emitters),
            ["/api/v1/nodes"] = Table(tables.Nodes),
            ["/api/v1/alerts"] = Table(tables.Alerts),
            ["/api/v1/plans"] = Table(output =>
                FleetTables.Plans(ledger.State, ledger.State.RecentPlans.Reverse(), output)
            ),
            ["POST /api/v1/plans"] = SendPlan,
            ["POST /api/v1/plans/preview"] = new PlanPreview(config.Groups, store, ledger, roster).Answer,
            [UpdateRoutes.Path] = updates.List,
            [$"POST {UpdateRoutes.Path}"] = updates.Send,
            [$"POST {UpdateRoutes.Path}/stop"] = updates.Stop,
            ["/page/presets"] = Table(PlanPreview.Presets),
            ["/metrics"] = Sends(PrometheusWriter.ContentType, tables.Metrics),
        };
        return routes.ToDictionary(route => route.Key, route => Explaining(route.Value));
    }

    private static Route Explaining(Route route) =>
        context =>
        {
            try
            {
                route(context);
            }
            catch (System.Data.Common.DbException error)
            {
                throw new RefusalException(
                    StatusCodes.Status503ServiceUnavailable,
                    $"The hub cannot use PostgreSQL ({error.Message.TrimEnd('.')}). Check that it runs; "
                        + "nodes keep their records until then."
                );
            }
        };

    private static Route Table(Action<TableOutput> write) => context => write(new Query(context, "format").Table);

    private History.NodeHistory OpenRecords(Query query)
    {
        string node = query["node"] ?? throw new InputException("Name a node, like node=site-07.");
        return History.NodeHistory.Open(store, ledger.Refresh().NotForgotten(node));
    }

    private Route Comparing(Action<SiteComparison, TableOutput, CancellationToken> write) =>
        Analysts.For(context =>
        {
            Query query = new(context, SiteComparison.Parameters);
            write(new(store, query, config.Groups, ledger), query.Table, context.RequestAborted);
        });

    private void Emitters(HttpContext context)
    {
        Query query = new(context, EmitterComparison.Parameters);
        new EmitterComparison(store, query, config.Groups, ledger).Write(query.Table, context.RequestAborted);
    }

    private void Overview(HttpContext context)
    {
        Account account = Access.Of(context);
        SeenBand[] bands =
        [
            .. store
                .Holdings()
                .Values.SelectMany(holding => holding.Bands)
                .GroupBy(band => band.Name)
                .OrderByDescending(same => same.Count())
                .ThenBy(same => same.Key)
                .Select(same => same.MaxBy(band => band.LastUtc)!),
        ];
        Overview overview = new(
            TimeUtc: UtcTime.Iso(DateTime.UtcNow),
            User: account.Name,
            MayChange: account.Role == Role.Operator,
            MaySignOut: Access.IsBySession(context),
            Problem: collector.Problem,
            Rejected: collector.Rejected,
            Groups: [.. config.Groups.Names],
            Bands: bands,
            Tiles: config.Tiles,
            TilesAttribution: config.TilesAttribution,
            Software: Product.Software
        );
        context.Response.ContentType = "application/json";
        JsonSerializer.Serialize(context.Response.Body, overview, HubJson.Default.Overview);
    }

    private void SendPlan(HttpContext context)
    {
        // Whatever can refuse the request comes before the plan is logged.
        Query query = new(context);
        PlanRequest? request = null;
        try
        {
            request = JsonSerializer.Deserialize(context.Request.Body, HubJson.Default.PlanRequest);
        }
        catch (Exception error) when (error is JsonException or BadHttpRequestException) { }
        if (request?.Toml is null || request.Nodes?.Any(node => node is null) == true)
        {
            throw new InputException(
                "This is not a plan. Send JSON with the text toml, and a list of nodes or a group."
            );
        }
        string[] chosen = config.Groups.Choose(ledger.KnownNodes(), request.Nodes ?? [], request.Group);
        string by = $"{Access.Of(context).Name} from {config.Access.ClientOf(context)}";
        PlanChange plan = ledger.Want("plan", request.Toml, chosen, by);
        string nodes = Quantity.Count(plan.Nodes.Length, "node");
        log.PlanSent(plan.Version, nodes, plan.By);
        FleetTables.Plans(ledger.State, [plan], query.Table);
    }
}
