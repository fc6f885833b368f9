using System.Runtime.InteropServices;
using System.Threading.Channels;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Messaging;
using EdgeOccupancy.Node.Board;
using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Node.Fleet;
using EdgeOccupancy.Storage;
using EdgeOccupancy.Web.Serving;
using Microsoft.Extensions.Hosting.Systemd;

namespace EdgeOccupancy.Node.Service;

/// <summary>Starts the node's threads (measuring, storing, sending, logging), and stops them in that order.</summary>
internal sealed partial class NodeService : IDisposable
{
    private static readonly TimeSpan LastSending = TimeSpan.FromSeconds(3);
    private readonly TimeProvider _time = TimeProvider.System;
    private readonly Metrics _metrics = new();
    private readonly NodeConfig _config;
    private readonly Journal _journal;
    private readonly Health _health;
    private readonly StoreWriter _store;
    private readonly Outbox _outbox;
    private readonly NodeBoard _board;
    private readonly NodeClock _clock;
    private readonly Archivist _archivist;
    private readonly Uplink? _uplink;
    private readonly PlanKeeper _plans;
    private readonly AlertWatch _alerts;
    private readonly Channel<Action> _alertWork = Channel.CreateBounded<Action>(new BoundedChannelOptions(1000) { FullMode = BoundedChannelFullMode.DropOldest });
    private Measurement? _measurement;
    private string? _lastRecordUtc;
    private bool _driverHangs;

    private NodeService(NodeConfig config, Journal journal)
    {
        (_config, _journal, _health) = (config, journal, new(journal.Warn, journal.Info));
        StoreDirectory directory = new(config.DataDirectory);
        _store = StoreWriter.ForNode(directory, config.Id, journal.Warn, SystemClock.Read(_time).IsTrusted ? null : SystemClock.BootId);
        _outbox = new(directory, journal.Warn, lost => _health.Report(Part.RecordsLost, lost));
        _uplink = config.Broker is not { } broker ? null
            : new(config.Id, broker, _outbox, Status, cause => _health.Report(Part.Link, cause is null ? null : $"Cannot send to {broker}: {cause}. Records are kept until it works."), _time)
            {
                RefusalsChanged = causes => _health.Report(Part.BrokerLimit, causes is null ? null : $"Some messages do not get through: {causes}."),
            };
        _health.Changed += (part, problem) => _uplink?.Announce(new(config.Id, UtcTime.Iso(NowUtc), Health.NameOf(part), problem is null ? "cleared" : "raised", problem));
        _board = new(config.Board, Hardware.Real, _health, _time);
        IntervalRecord? latest = directory.HoldsStore ? new StoreReader(directory.Root, journal.Warn).Latest() : null;
        _lastRecordUtc = latest is null ? null : UtcTime.Iso(latest.StartUtc);
        _clock = new(SystemClock.BootId, _board.Time, _time.Monotonic(), latest?.LastVisitUtc);
        _archivist = new(_store, _outbox, config.Retention, _health, () => _clock.IsTrusted ? NowUtc : null, () => _uplink?.Wake());
        _plans = new(config, new(directory, "plan", StateJson.Default.KeptPlans, journal.Warn), state =>
        {
            (state.Reason is null ? journal.Info : (Action<string>)journal.Warn)($"Plan {state.Version}: {state.State}. {state.Reason}");
            _uplink?.Answer(state);
        });
        _uplink?.PlanArrived = _plans.Offer;
        _alerts = new(config.Id, new(directory, "alerts", StateJson.Default.KeptAlerts, journal.Warn), change =>
        {
            journal.Info(change.Message is null ? $"Cleared: {change.Kind} in {change.Band}." : $"Alert: {change.Message}");
            _uplink?.Announce(change);
        });
    }

    private DateTime NowUtc => _clock?.ToUtc(_time.Monotonic()) ?? DateTime.UtcNow;

    /// <returns>The exit code.</returns>
    public static int Run(NodeConfig config, TimeSpan? duration)
    {
        using StopSignal stop = new();
        (int Code, bool DriverHangs) end;
        using (Journal journal = new())
        using (NodeService node = new(config, journal))
        {
            end = (node.Serve(duration, stop.Token), node._driverHangs);
        }
        if (end.DriverHangs)
        {
            // An ordinary exit would run the driver's destructors, and hang there too.
            ExitAtOnce(end.Code);
        }
        return end.Code;
    }

    public void Dispose()
    {
        _board.Dispose();
        _store.Dispose();
    }

    [LibraryImport("libc", EntryPoint = "_exit")]
    private static partial void ExitAtOnce(int code);

    private int Serve(TimeSpan? duration, CancellationToken stop)
    {
        using CancellationTokenSource finish = new(), abort = new();
        using Supervisor supervisor = new(_plans, Start);
        Task judging = JudgeAsync();
        _archivist.Start();
        if (_store.Found?.DoubtfulBoot == SystemClock.BootId && _clock.ForEarlierRun(_time.Monotonic()) is { } correction && NeedsCorrection(correction))
        {
            _archivist.Add(correction);
        }
        // Before the first status, from which a hub would take it that the fault has cleared.
        ReportClock();
        Task sending = _uplink is null ? Task.CompletedTask : Task.Run(() => _uplink.RunAsync(finish.Token, abort.Token), CancellationToken.None);
        _ = StatusSocket.ServeAsync(_store.Directory, () => Status().ToJson(), finish.Token);
        if (_config.Web is { } web)
        {
            WebServer server = new(web.Listen, web.Admit, NodeRoutes.For(_config, Status, body => supervisor.Measurement.Live.Write(body, _config.Calibration.Unit ?? _config.Receiver.LevelUnit), _metrics, _journal.Warn), _journal.Warn);
            _ = Task.Run(() => server.RunAsync(() => _journal.Info($"The page is at {web}"), finish.Token), CancellationToken.None);
        }
        bool sound;
        try
        {
            sound = Supervise(supervisor, _time.Monotonic() + duration ?? TimeSpan.MaxValue, stop);
        }
        finally
        {
            _driverHangs = !supervisor.Measurement.Stop();
            _alertWork.Writer.Complete();
            judging.Wait(TimeSpan.FromSeconds(1), CancellationToken.None);
            _archivist.Dispose();
            finish.Cancel();
            abort.CancelAfter(LastSending);
            sending.GetAwaiter().GetResult();
        }
        if (sound)
        {
            _plans.Finish();
        }
        _journal.Info($"Stopped. Records are in {_config.DataDirectory}" + (_uplink is not null && _outbox.Backlog > 0 ? $"; {_outbox.Backlog:N0} will be sent at the next start." : "."));
        return sound && (supervisor.Measurement.HasObserved || supervisor.Measurement.IsBetweenCampaigns || duration is null) && _store.Waiting.Length == 0 ? 0 : 1;
    }

    /// <summary>Most restarts find the clock as they left it, and need store nothing.</summary>
    private bool NeedsCorrection(ClockCorrection correction) =>
        correction.Trusted || (new StoreReader(_store.Directory.Root, _journal.Warn).Latest() is { } latest && latest.Clock.BootId == correction.BootId && latest.CorrectedBy(correction).StartUtc != latest.StartUtc);

    /// <returns>False when the process should be restarted.</returns>
    private bool Supervise(Supervisor supervisor, TimeSpan end, CancellationToken stop)
    {
        SystemdNotifier systemd = new();
        bool sound = true, hasWatchdog = Environment.GetEnvironmentVariable("WATCHDOG_USEC") is not null;
        systemd.Notify(ServiceState.Ready);
        while (end - _time.Monotonic() is { Ticks: > 0 } left && !stop.WaitHandle.WaitOne(TimeSpan.FromTicks(Math.Min(left.Ticks, supervisor.UntilNextLook.Ticks))) && (sound = supervisor.Look()))
        {
            ReportClock();
            if (hasWatchdog && supervisor.Measurement.IsProgressing)
            {
                systemd.Notify(new("WATCHDOG=1"));
            }
        }
        systemd.Notify(ServiceState.Stopping);
        return sound;
    }

    private void ReportClock() =>
        _health.Report(Part.Clock, !_clock.IsTrusted ? "No NTP, GPS or RTC vouches for the time. Records are flagged, and are placed correctly if the true time arrives before the next boot."
            : _clock.IsRepeating(_time.Monotonic()) ? "A trusted clock stepped back. Nothing is recorded until it has caught up, so that no time counts twice." : null);

    private Measurement Start(NodeConfig config)
    {
        _metrics.Clear();
        _alertWork.Writer.TryWrite(() => _alerts.Follow(config.Plan.Bands, NowUtc));
        return _measurement = new(config, _clock, _board, _health, _journal, entry => Emit(entry, config));
    }

    /// <summary>Alerts are kept on the disk, for which measuring must not wait.</summary>
    private async Task JudgeAsync()
    {
        await foreach (Action work in _alertWork.Reader.ReadAllAsync())
        {
            work();
        }
    }

    private void Emit(Entry entry, NodeConfig config)
    {
        _archivist.Add(entry);
        if (entry is IntervalRecord record)
        {
            _metrics.Add(record);
            _alertWork.Writer.TryWrite(() => _alerts.Judge(record, config.Plan.Bands));
            _lastRecordUtc = UtcTime.Iso(record.StartUtc);
        }
    }

    private StatusPayload Status() => _uplink?.Describe(OwnStatus()) ?? OwnStatus();

    private StatusPayload OwnStatus() => new(_config.Id, Online: true)
    {
        TimeUtc = UtcTime.Iso(NowUtc),
        Receiver = _health[Part.Receiver] ?? "ok",
        NextCampaignUtc = _measurement?.IsBetweenCampaigns != true ? null : _measurement.Config.Schedule?.CampaignAt(NowUtc) is var (fromUtc, _) ? UtcTime.Iso(fromUtc) : "never",
        Overload = _measurement?.Live.Overloaded,
        Clock = _clock.Source.ToString().ToLowerInvariant(),
        Store = _health[Part.Store] ?? "ok",
        DiskFreeBytes = _store.Directory.FreeBytes,
        LastRecordUtc = _lastRecordUtc,
        Link = _config.Broker is null ? null : _health[Part.Link] ?? "ok",
        Faults = _health.Problems,
        Alerts = _alerts.Raised,
        SupplyV = _board.Readings.SupplyV,
        Undervoltage = _board.Readings.Undervoltage,
        CpuC = _board.Readings.CpuC,
        EnclosureC = _board.Readings.EnclosureC,
        HumidityPct = _board.Readings.HumidityPct,
        LatitudeDeg = _measurement?.Site.LatitudeDeg,
        LongitudeDeg = _measurement?.Site.LongitudeDeg,
        IntervalS = _plans.Current.IntervalS,
        PlanVersion = _plans.Current.PlanVersion,
        Stream = _store.Stream,
        Sequence = _store.LastSequence,
        Version = Product.Version,
    };
}
