using System.Runtime.InteropServices;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Messaging;
using EdgeOccupancy.Messaging.Updates;
using EdgeOccupancy.Node.Board;
using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Node.Fleet;
using EdgeOccupancy.Node.Measuring;
using EdgeOccupancy.Node.Status;
using EdgeOccupancy.Node.Storing;
using EdgeOccupancy.Node.Updating;
using EdgeOccupancy.Storage;
using EdgeOccupancy.Web.Serving;

namespace EdgeOccupancy.Node.Hosting;

/// <summary>Wires the parts of a node together, and runs its jobs.</summary>
internal sealed partial class NodeHost : IDisposable
{
    private readonly TimeProvider _time = TimeProvider.System;
    private readonly ServiceHost _host = new();
    private readonly Metrics _metrics = new();
    private readonly NodeConfig _config;
    private readonly ILogger _log;
    private readonly Health _health;
    private readonly StoreWriter _store;
    private readonly Outbox _outbox;
    private readonly Uplink? _uplink;
    private readonly NodeBoard _board;
    private readonly NodeClock _clock;
    private readonly StoreQueue _storeQueue;
    private readonly PlanKeeper _plans;
    private readonly CrystalKeeper _crystal;
    private readonly AlertJob _alerts;
    private readonly MeasuringJob _measuring;
    private readonly NodeStatus _status;
    private readonly UpdateJob? _updates;

    private NodeHost(NodeConfig config, TimeSpan? duration, ILogger log)
    {
        _config = config;
        _log = log;
        _health = new(log.Warn, log.Inform);

        StoreDirectory directory = new(config.DataDirectory);
        string? doubtfulBoot = SystemClock.Read(_time).IsTrusted ? null : SystemClock.BootId;
        _store = StoreWriter.ForNode(directory, config.Id, log.Warn, doubtfulBoot);
        _outbox = new(directory, log.Warn, lost => _health.Report(Part.RecordsLost, lost));
        _uplink = config.Broker is null ? null : NewUplink(config.Broker);
        _health.Changed += AnnounceFault;

        _board = new(config.Board, Hardware.Real, _health, _time);
        IntervalRecord? latest = directory.HoldsStore ? new StoreReader(directory.Root, log.Warn).Latest() : null;
        Boot boot = new(SystemClock.BootId, _time, () => SystemClock.Read(_time).ZeroUtc);
        ClockKeeper keeper = new(_store, latest, boot, _board.Time, config.Retention.Keep, log.Warn);
        _clock = keeper.Clock;
        _board.MaySetRtc = _clock.Confirms;
        _storeQueue = new(_store, _outbox, config.Retention, _health, () => keeper.AgeingUtc, () => _uplink?.Wake())
        {
            BeforeStoring = keeper.Save,
        };
        if (keeper.CorrectionAtStart is { } correction)
        {
            _storeQueue.Add(correction);
        }

        _plans = new(config, new(directory, "plan", StateJson.Default.KeptPlans, log.Warn), AnswerPlan);
        _uplink?.PlanArrived = _plans.Offer;
        _alerts = new(new(config.Id, new(directory, "alerts", StateJson.Default.KeptAlerts, log.Warn), AnnounceAlert));
        StateFile<KeptCrystal> crystalFile = CrystalKeeper.FileIn(directory, log.Warn);
        _crystal = new(config.Receiver, crystalFile.Read(), kept => Task.Run(() => WriteCrystal(crystalFile, kept)));
        _measuring = new(new(_plans, new(config, log.Warn), StartPlan), keeper, _health, duration, _host.FeedWatchdog);
        _status = new(config, _health, _clock, _store, _board, _plans, _crystal) { LastRecordUtc = latest?.StartUtc };
        if (SystemSlots.Find() is { } slots)
        {
            UpdateLink link = new(config.Id);
            _uplink?.Updates = link;
            _updates = new(slots, link, directory, () => _uplink?.Wake(), log);
        }
    }

    /// <summary>A board part may fail before the clock is made.</summary>
    private DateTime NowUtc => _clock?.ToUtc(_time.Monotonic()) ?? DateTime.UtcNow;

    /// <returns>The exit code.</returns>
    public static int Run(NodeConfig config, TimeSpan? duration)
    {
        int exitCode;
        bool driverHangs;
        using (Journal journal = new())
        using (NodeHost node = new(config, duration, journal))
        {
            exitCode = node.RunJobs();
            driverHangs = node._measuring.DriverHangs;
        }
        if (driverHangs)
        {
            // An ordinary exit would run the driver's destructors, and hang there too.
            ExitAtOnce(exitCode);
        }
        return exitCode;
    }

    public void Dispose()
    {
        _measuring.Dispose();
        _alerts.Dispose();
        _updates?.Dispose();
        _storeQueue.Dispose();
        _board.Dispose();
        _store.Dispose();
    }

    [LibraryImport("libc", EntryPoint = "_exit")]
    private static partial void ExitAtOnce(int code);

    /// <summary>
    /// In stopping order: the open interval is closed, judged, stored and sent, and the status is told to the last.
    /// </summary>
    private IEnumerable<HostedJob> Jobs()
    {
        yield return _measuring;
        yield return _alerts;
        yield return _storeQueue;
        if (_updates is not null)
        {
            yield return _updates;
        }
        if (_uplink is not null)
        {
            yield return new UplinkJob(_uplink);
        }
        yield return new StatusSocket(_store.Directory, () => Status().ToJson());
        if (_config.Web is { } web)
        {
            WebServer server = new(
                web.Listen,
                web.Admit,
                NodeRoutes.For(_config, Status, WriteLiveLevels, _metrics, _log.Warn),
                _log.Warn
            );
            yield return new MethodJob(stopping => server.RunAsync(() => _log.ServingPage(web.Listen), stopping));
        }
    }

    private int RunJobs()
    {
        // Before the first status, from which a hub would take it that the fault has cleared.
        _measuring.ReportClock();
        _host.Run([.. Jobs()]);
        if (!_measuring.NeedsRestart)
        {
            _plans.Finish();
        }
        long backlog = _uplink is null ? 0 : _outbox.Backlog;
        string? unstored = _storeQueue.Unstored;
        if (unstored is not null)
        {
            _log.StoppedWithUnstored(unstored);
        }
        else if (_store.Removals > 0)
        {
            _log.StoppedAfterRemoval(_config.DataDirectory);
        }
        else if (backlog > 0)
        {
            _log.StoppedWithBacklog(_config.DataDirectory, backlog);
        }
        else
        {
            _log.Stopped(_config.DataDirectory);
        }
        return _measuring.HasSucceeded && unstored is null && _store.Waiting.Length == 0 ? 0 : 1;
    }

    private Uplink NewUplink(BrokerSettings broker)
    {
        void ReportLink(string? cause) =>
            _health.Report(
                Part.Link,
                cause is null ? null : $"Cannot send to {broker}: {cause}. Records are kept until it works."
            );
        void ReportRefusals(string? causes) =>
            _health.Report(Part.BrokerLimit, causes is null ? null : $"Some messages do not get through: {causes}.");
        return new(_config.Id, broker, _outbox, Status, ReportLink, _time) { RefusalsChanged = ReportRefusals };
    }

    /// <summary>On another thread, so that a slow card does not hold up the watch over the measuring.</summary>
    private static void WriteCrystal(StateFile<KeptCrystal> file, KeptCrystal kept)
    {
        lock (file)
        {
            file.Write(kept);
        }
    }

    private PlanRun StartPlan(NodeConfig config)
    {
        _metrics.Clear();
        _alerts.Follow(config.Plan.Bands, NowUtc);
        return new(config, _clock, _board, _crystal, _health, _log, entry => HandOn(entry, config));
    }

    /// <summary>Where entries leave the measuring thread. Nothing here waits.</summary>
    private void HandOn(Entry entry, NodeConfig config)
    {
        _storeQueue.Add(entry);
        if (entry is IntervalRecord record)
        {
            _metrics.Add(record);
            _alerts.Judge(record, config.Plan.Bands);
            _status.LastRecordUtc = record.StartUtc;
        }
    }

    private StatusPayload Status()
    {
        StatusPayload status = _status.Describe(_measuring.Run, _alerts.Raised);
        status = _updates?.Describe(status) ?? status;
        return _uplink?.Describe(status) ?? status;
    }

    private void WriteLiveLevels(Stream output)
    {
        PlanRun run = _measuring.Run ?? throw new RefusalException(503, "The node is starting. Try again in a moment.");
        run.WriteLiveLevels(output);
    }

    private void AnnounceFault(Part part, string? problem) =>
        _uplink?.Announce(
            new(
                _config.Id,
                UtcTime.Iso(NowUtc),
                Health.NameOf(part),
                problem is null ? AlertState.Cleared : AlertState.Raised,
                problem
            )
        );

    private void AnswerPlan(PlanStatePayload answer)
    {
        LogLevel level = answer.Reason is null ? LogLevel.Information : LogLevel.Warning;
        _log.PlanAnswered(level, answer.Version, answer.StateWord, answer.Reason ?? "");
        _uplink?.Answer(answer);
    }

    private void AnnounceAlert(EventPayload change)
    {
        if (change.Message is null)
        {
            _log.AlertCleared(change.Kind, change.Band);
        }
        else
        {
            _log.AlertRaised(change.Message);
        }
        _uplink?.Announce(change);
    }
}
