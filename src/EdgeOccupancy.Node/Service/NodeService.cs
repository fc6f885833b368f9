using System.Runtime.InteropServices;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Measuring;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Messaging;
using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Receivers;
using EdgeOccupancy.Storage;
using EdgeOccupancy.Web.Serving;
using Microsoft.Extensions.Hosting.Systemd;

namespace EdgeOccupancy.Node.Service;

/// <summary>Starts the node's threads (measuring, storing, sending, logging), and stops them in that order.</summary>
internal sealed class NodeService : IDisposable
{
    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(1), LastSending = TimeSpan.FromSeconds(3);
    private readonly TimeProvider _time = TimeProvider.System;
    private readonly Health _health = new();
    private readonly NodeConfig _config;
    private readonly Journal _journal;
    private readonly StoreWriter _store;
    private readonly Outbox _outbox;
    private readonly NodeClock _clock;
    private readonly Uplink? _uplink;
    private readonly LiveLevels _live;
    private readonly Metrics _metrics = new();
    private string? _lastRecordUtc;

    private NodeService(NodeConfig config, Journal journal)
    {
        _config = config;
        _journal = journal;
        _store = StoreWriter.ForNode(config.DataDirectory, config.Id, journal.Warn);
        _outbox = new(_store.Directory, journal.Warn);
        _clock = new(_time, SystemClock.BootId, SystemClock.IsSynchronised);
        _live = new(config.Plan.Hops.Where(hop => hop.Records).SelectMany(hop => hop.Groups), config.Receiver.ExpectedRevisitS(config.Plan), () => _clock.ToUtc(_time.Monotonic()));
        _uplink = config.Broker is not { } broker ? null
            : new(broker, _outbox, Status, cause => _health.Report(Part.Link, cause is null ? null : $"Cannot send to {broker}: {cause}. Records are kept until it works."), _time);
        _health.Changed += Announce;
    }

    /// <returns>The exit code.</returns>
    public static int Run(NodeConfig config, TimeSpan? duration)
    {
        using CancellationTokenSource stop = new();
        void OnSignal(PosixSignalContext signal)
        {
            signal.Cancel = true;
            stop.Cancel();
        }
        using PosixSignalRegistration terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal), interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
        using Journal journal = new();
        using NodeService node = new(config, journal);
        return node.Serve(duration, stop);
    }

    public void Dispose() => _store.Dispose();

    private int Serve(TimeSpan? duration, CancellationTokenSource stop)
    {
        using CancellationTokenSource finish = new(), abort = new();
        Task sending = _uplink is null ? Task.CompletedTask : Task.Run(() => _uplink.RunAsync(finish.Token, abort.Token));
        _ = StatusSocket.ServeAsync(_store.Directory, () => Status().ToJson(), finish.Token);
        if (_config.Web is { } web)
        {
            WebServer server = new(web, NodeRoutes.For(_config, Status, body => _live.Write(body, _config.Calibration.Unit ?? _config.Receiver.LevelUnit), _metrics, _journal.Warn), _journal.Warn);
            _ = Task.Run(() => server.RunAsync(() => _journal.Info($"The page is at {web}"), stop.Token));
        }
        bool measured;
        using (Archivist archivist = new(_store, _health, OnStored))
        {
            measured = Measure(archivist, duration, stop);
        }
        finish.Cancel();
        abort.CancelAfter(LastSending);
        sending.GetAwaiter().GetResult();
        _journal.Info($"Stopped. Records are in {_config.DataDirectory}" + (_uplink is not null && _outbox.Backlog > 0 ? $"; {_outbox.Backlog:N0} will be sent at the next start." : "."));
        return (measured || duration is null) && _health[Part.Store] is null ? 0 : 1;
    }

    /// <returns>Whether anything was observed.</returns>
    private bool Measure(Archivist archivist, TimeSpan? duration, CancellationTokenSource stop)
    {
        HopPlan plan = _config.Plan;
        double revisitS = _config.Receiver.ExpectedRevisitS(plan);
        Source source = new(_config.Receiver.GivesLevels ? SourceKind.LevelReceiver : SourceKind.IqReceiver, _config.Receiver.LevelUnit) { PlanVersion = plan.Version, Software = Product.Software };
        IScanner? scanner = null;
        using ScanRecorder? scans = _config.Scans is null ? null : new(_config.Scans, plan, Path.Combine(_config.DataDirectory, "scans"), () => scanner!.Recorder.Context, _journal.Warn);
        RecordContext context = new(_config.IntervalS, source, _config.Site, _clock.Stamp, record =>
        {
            archivist.Add(record);
            _metrics.Add(record);
            _lastRecordUtc = UtcTime.Iso(record.StartUtc);
        })
        {
            Calibration = _config.Calibration,
            Watcher = scans is null ? _live.Watch : (LevelWatcher)_live.Watch + scans.Watch,
        };
        Sweeper sweeper = new(scanner = _config.Receiver.Scanner(plan, context, _time, _journal.Warn), _clock, _health, archivist.Add, _time);
        PlanAdvice.For(plan, revisitS).ForEach(_journal.Warn);
        sweeper.Measuring.Task.ContinueWith(
            opened => _journal.Info(
                $"Measuring {Quantity.Count(plan.ChannelCount, "channel")} in {Quantity.Count(plan.Hops.Count, "hop")} with {opened.Result.Receiver}. " +
                $"A record is stored every {Quantity.Duration(_config.IntervalS)}, and on stopping."),
            TaskScheduler.Default);

        SystemdNotifier systemd = new();
        Task measuring = Task.Factory.StartNew(() => sweeper.Run(stop.Token), TaskCreationOptions.LongRunning);
        systemd.Notify(ServiceState.Ready);
        TimeSpan end = _time.Monotonic() + duration ?? TimeSpan.MaxValue;
        while (!measuring.IsCompleted && end - _time.Monotonic() is { Ticks: > 0 } left && !stop.Token.WaitHandle.WaitOne(left < Tick ? left : Tick))
        {
            sweeper.FollowClock();
        }
        systemd.Notify(ServiceState.Stopping);
        stop.Cancel();
        sweeper.Finish();
        // Closing a dongle can hang for ever, and by now the records are safe.
        if (Task.WaitAny([measuring], Tick) == 0)
        {
            measuring.GetAwaiter().GetResult();
        }
        return sweeper.Measuring.Task.IsCompleted;
    }

    private void OnStored()
    {
        _outbox.Stored(_store.Stream, _store.LastSequence);
        _uplink?.Wake();
    }

    private void Announce(Part part, string? problem)
    {
        if (problem is null)
        {
            _journal.Info($"The {part.ToString().ToLowerInvariant()} works again.");
        }
        else
        {
            _journal.Warn(problem);
        }
        _uplink?.Wake();
    }

    private StatusPayload Status() => new(_config.Id, Online: true)
    {
        TimeUtc = UtcTime.Iso(DateTime.UtcNow),
        Receiver = _health[Part.Receiver] ?? "ok",
        Overload = _live.Overloaded,
        Clock = _clock.Source.ToString().ToLowerInvariant(),
        Store = _health[Part.Store] ?? "ok",
        DiskFreeBytes = _store.Directory.FreeBytes,
        LastRecordUtc = _lastRecordUtc,
        Link = _config.Broker is null ? null : _health[Part.Link] ?? "ok",
        Backlog = _config.Broker is null ? null : _outbox.Backlog,
        IntervalS = _config.IntervalS,
        PlanVersion = _config.Plan.Version,
        Stream = _store.Stream,
        Sequence = _store.LastSequence,
        Version = Product.Version,
    };
}
