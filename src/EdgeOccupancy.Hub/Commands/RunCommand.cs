using System.CommandLine;
using EdgeOccupancy.Hub.Collecting;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Serving;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Web.Serving;
using Microsoft.Extensions.Hosting.Systemd;

namespace EdgeOccupancy.Hub.Commands;

internal sealed class RunCommand() : HubCommand("run", "Collect records and serve the fleet's page until stopped")
{
    protected override int Run(ParseResult parsed, HubConfig config)
    {
        TimeProvider time = TimeProvider.System;
        using StopSignal stop = new();
        using Journal journal = new();
        using IFleetStore store = config.OpenStore(collects: true, mayBeNew: true, journal.Warn);
        Ledger ledger = new(store);
        if (ledger.Refresh().Accounts.IsEmpty && config.IsExposed)
        {
            throw new InputException("Other machines can reach this hub, so it needs a login. Add one with `edgeocc-hub user NAME --role operator`, or listen on 127.0.0.1 with no host_names.");
        }
        if (config.SilentAfter <= Uplink.StatusEvery)
        {
            journal.Warn("A healthy node may be quiet for 5 min, so this silent_after can raise false alerts.");
        }
        Roster roster = new(time);
        Collector collector = new(config, store, ledger, roster, journal, time);
        WebServer server = new(config.Listen, new Access(config, ledger).Admit, new HubRoutes(config, store, ledger, roster, collector, journal).All(), journal.Warn);
        SystemdNotifier systemd = new();
        systemd.Notify(ServiceState.Ready);
        Task[] parts =
        [
            server.RunAsync(() => journal.Info($"The page is at http://{config.Listen}/"), stop.Token),
            Task.Run(() => collector.RunAsync(() => systemd.Notify(new("WATCHDOG=1")), stop.Token)),
            .. config.Webhook is { } url ? [new Webhook(url, ledger, () => collector.Leads, journal).RunAsync(stop.Token)] : Array.Empty<Task>(),
        ];
        // A part that fails ends the process, rather than leave a page that looks well.
        Task.WhenAny(parts).Unwrap().GetAwaiter().GetResult();
        systemd.Notify(ServiceState.Stopping);
        Task.WaitAll(parts);
        journal.Info("Stopped.");
        return 0;
    }
}
