using System.CommandLine;
using EdgeOccupancy.Hub.Collecting;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Serving;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Hub.Storing.Postgres;

namespace EdgeOccupancy.Hub.Commands;

/// <summary>Wires the parts of a hub together, and runs its jobs.</summary>
internal sealed class RunCommand() : HubCommand("run", "Collect records and serve the fleet's page until stopped")
{
    protected override int Run(ParseResult parsed, HubConfig config)
    {
        using Journal log = new();
        using IFleetStore store = OpenForWriting(config, log.Warn);
        Ledger ledger = new(store);
        FleetState state = ledger.Refresh();
        if (state.Accounts.IsEmpty && config.IsExposed)
        {
            throw new InputException(
                "Other machines can reach this hub, so it needs a login. "
                    + "Add one with `edgeocc-hub user NAME --role operator`, "
                    + "or listen on 127.0.0.1 with no host_names or proxies."
            );
        }
        if (config.SilentAfter <= Uplink.StatusEvery)
        {
            log.SilenceIsShort();
        }
        GarbageLimit.Start();
        ServiceHost host = new();
        host.Run([.. Jobs(config, store, ledger, log, host.FeedWatchdog)]);
        log.Stopped();
        return 0;
    }

    /// <summary>
    /// In stopping order. A job that fails ends the process, rather than leave a page that looks well.
    /// </summary>
    private static IEnumerable<HostedJob> Jobs(
        HubConfig config,
        IFleetStore store,
        Ledger ledger,
        ILogger log,
        Action feedWatchdog
    )
    {
        Roster roster = new(TimeProvider.System);
        Collector collector = new(config, store, ledger, roster, log, TimeProvider.System);
        yield return new MethodJob(stopping => collector.RunAsync(feedWatchdog, stopping));

        History.Upkeep upkeep = new(config, store, ledger, roster, collector, log);
        yield return new MethodJob(upkeep.RunAsync);
        if (config.Webhook is not null)
        {
            yield return new MethodJob(new Webhook(config.Webhook, ledger, () => collector.Leads, log).RunAsync);
        }

        HubRoutes routes = new(config, store, ledger, roster, collector, log);
        yield return new MethodJob(new HubServer(config, ledger, routes.All(), log).RunAsync);

        if (config.PostgresAddress is { } address)
        {
            FleetTables tables = new(config, store, ledger, roster, collector);
            NodeHealthTable health = new(address, tables.Nodes, ledger.KnownNodes, () => collector.Leads, log.Warn);
            yield return new MethodJob(health.RunAsync);
        }
    }
}
