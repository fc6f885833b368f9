using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Hub.Updating;
using EdgeOccupancy.Messaging.Updates;
using EdgeOccupancy.Web.Serving;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace EdgeOccupancy.Hub.Serving;

internal sealed class UpdateRoutes(HubConfig config, IFleetStore store, Ledger ledger, ILogger log)
{
    public const string Path = "/api/v1/updates";

    /// <summary>Like JSON, another site's page can send it only after a preflight.</summary>
    public const string BundleType = "application/octet-stream";

    private readonly Updates _updates = new(store.Bundles, ledger);

    public void List(HttpContext context)
    {
        Rollouts all = ledger.Refresh().Rollouts;
        Updates.Write(all, all.Recent.Reverse(), new Query(context, "format").Table);
    }

    public void Send(HttpContext context)
    {
        Query query = new(context, "nodes", "group", "first");
        int first = query["first"] is { } text ? Updates.ParseFirst(text) : Rollout.UsualFirst;
        string[] named = query["nodes"]?.Split(',') ?? [];
        string[] nodes = Updates.RequireSome(config.Groups.Choose(ledger.KnownNodes(), named, query["group"]));
        using FileStream file = Receive(context);
        Rollout rollout = _updates.Begin(file, "The file", nodes, first, Sender(context));
        string count = Quantity.Count(nodes.Length, "node");
        log.UpdateSent(rollout.Id, count, rollout.By);
        Updates.Write(ledger.State.Rollouts, [rollout], query.Table);
    }

    public void Stop(HttpContext context)
    {
        Query query = new(context);
        Rollout[] stopped = _updates.StopAll(Sender(context));
        Updates.Write(ledger.State.Rollouts, stopped, query.Table);
    }

    /// <summary>On disk, since /tmp may be memory. With no name, the file goes however the hub ends.</summary>
    private FileStream Receive(HttpContext context)
    {
        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize =
            UpdateOffer.MostBytes;
        string path = System.IO.Path.Combine(config.DataDirectory ?? "/var/tmp", $"edgeocc-upload-{Guid.NewGuid():N}");
        FileStream file = new(path, FileMode.CreateNew, FileAccess.ReadWrite);
        try
        {
            File.Delete(path);
            context.Request.Body.CopyTo(file);
            return file;
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    private string Sender(HttpContext context) => $"{Access.Of(context).Name} from {config.Access.ClientOf(context)}";
}
