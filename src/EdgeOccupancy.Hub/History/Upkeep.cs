using EdgeOccupancy.Hub.Collecting;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Hub.Storing.Embedded;
using EdgeOccupancy.Hub.Updating;

namespace EdgeOccupancy.Hub.History;

/// <summary>
/// What the leading hub does to its store beside collecting, on a thread of its own: forgetting, imports, roll-ups and
/// expiry. Each step may be cut off, and is taken up again.
/// </summary>
internal sealed class Upkeep(
    HubConfig config,
    IFleetStore store,
    Ledger ledger,
    Roster roster,
    Collector collector,
    ILogger log
)
{
    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan AfterFailure = TimeSpan.FromSeconds(15);

    /// <summary>A hub that is always behind its broker must still get to its upkeep.</summary>
    private const int MostTicksGivenWay = 30;

    /// <summary>With intervals of seconds, an hour would otherwise be made anew for each record.</summary>
    private static readonly TimeSpan RollEvery = TimeSpan.FromSeconds(5);

    private readonly Intake _intake = new(
        store,
        alert => ledger.Append(new() { Alert = alert }),
        log.Warn,
        TimeProvider.System
    );
    private readonly Dictionary<string, List<SequenceRange>> _failedAt = [];
    private readonly SureClock _clock = new(
        store,
        TimeProvider.System,
        config.Retention.Records is null ? SayNothing : log.Warn
    );
    private DateTime? _expiredBeforeUtc;
    private DateTime _bundlesTidiedOn;
    private long _rolledAtMs = long.MinValue / 2;

    /// <summary>The embedded store has only one hub, which needs no broker for this.</summary>
    private bool IsOurs => !config.SharesStore || collector.Leads;

    public Task RunAsync(CancellationToken stop) =>
        Task.Factory.StartNew(() => Run(stop), TaskCreationOptions.LongRunning);

    private void Run(CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            bool hasWorked = !IsOurs || Try(() => Turn(stop));
            stop.WaitHandle.WaitOne(hasWorked ? Tick : AfterFailure);
        }
    }

    private bool Try(Action work)
    {
        try
        {
            work();
            return true;
        }
        catch (OperationCanceledException)
        {
            return true;
        }
        catch (Exception error) when (Intake.IsStoreFailure(error))
        {
            log.Warn($"The upkeep of {store} failed: {error.Message.TrimEnd('.')}. It is tried again.");
            return false;
        }
    }

    private void Turn(CancellationToken stop)
    {
        ServeCommands();
        ledger.SnapshotIfDue();
        if (Environment.TickCount64 - _rolledAtMs > RollEvery.TotalMilliseconds)
        {
            // On a full disk this fails, and expiry is what helps.
            Try(() => RollAll(stop));
            _rolledAtMs = Environment.TickCount64;
        }
        DateTime nowUtc = _clock.Read();
        if (_bundlesTidiedOn != nowUtc.Date)
        {
            new Updates(store.Bundles, ledger).DeleteUnusedBundles(nowUtc);
            _bundlesTidiedOn = nowUtc.Date;
        }
        if (_expiredBeforeUtc != config.Retention.RecordsFromUtc(nowUtc) && !stop.IsCancellationRequested)
        {
            config.Retention.Apply(store, nowUtc, node => roster.Nodes.GetValueOrDefault(node)?.Status.Stream);
            _expiredBeforeUtc = config.Retention.RecordsFromUtc(nowUtc);
        }
    }

    /// <summary>Somebody is waiting for these.</summary>
    private void ServeCommands()
    {
        FleetState state = ledger.Refresh();
        foreach (string node in state.Forgotten.IsEmpty ? [] : store.Nodes().Intersect(state.Forgotten).ToList())
        {
            store.Forget(node);
            log.Forgot(node);
        }
        if (store is EmbeddedStore embedded)
        {
            Offers.Take(embedded, _intake.Add);
        }
    }

    private void RollAll(CancellationToken stop)
    {
        var holdings = store.Holdings();
        var states = store.RollUps.States();
        string? rebuild = ledger.State.Rebuild;
        bool NeedsReset(string node) => rebuild is not null && states.GetValueOrDefault(node)?.Rebuilt != rebuild;
        string[] behind =
        [
            .. holdings
                .Where(each =>
                    NeedsReset(each.Key) || !states.GetValueOrDefault(each.Key, RollUpState.Empty).Covers(each.Value)
                )
                .Select(each => each.Key),
        ];
        foreach (string node in behind)
        {
            ServeCommands();
            if (NeedsReset(node) && store.HoldingOf(node) is not null)
            {
                Roller.Reset(store.RollUps, node, rebuild!);
                _failedAt.Remove(node);
            }
            Roll(node, stop);
        }
    }

    private void Roll(string node, CancellationToken stop)
    {
        GiveWay(stop);
        if (
            store.HoldingOf(node) is not { } holding
            || _failedAt.GetValueOrDefault(node)?.SequenceEqual(holding.Ranges) == true
        )
        {
            return;
        }
        try
        {
            store.RequireRoom();
            if (
                Roller.Run(store, node, holding, config.Retention, _clock.Read(), () => GiveWay(stop))
                < _expiredBeforeUtc
            )
            {
                // What came late has expired already.
                _expiredBeforeUtc = null;
            }
        }
        catch (Exception error) when (error is not OperationCanceledException && !Intake.IsStoreFailure(error))
        {
            // One node's odd records must neither end the hub nor hold up the others. They do not expire meanwhile.
            _failedAt[node] = holding.Ranges;
            log.Warn($"The roll-ups of {node} cannot be made: {error.Message}");
        }
    }

    private void GiveWay(CancellationToken stop)
    {
        for (int tick = 0; tick < MostTicksGivenWay && collector.HasBacklog; tick++)
        {
            stop.WaitHandle.WaitOne(Tick);
        }
        if (stop.IsCancellationRequested || !IsOurs)
        {
            throw new OperationCanceledException();
        }
    }

    /// <summary>Where nothing expires, a leap of the clock is no matter for the upkeep.</summary>
    private static void SayNothing(string _) { }
}
