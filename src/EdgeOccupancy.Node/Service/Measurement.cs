using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Measuring;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Node.Board;
using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Receivers;

namespace EdgeOccupancy.Node.Service;

/// <summary>One plan being measured: its thread, and the watch kept over that thread from outside.</summary>
internal sealed class Measurement : IDisposable
{
    private static readonly TimeSpan OpeningMayTake = TimeSpan.FromSeconds(45), QuietFor = TimeSpan.FromMinutes(1), YoungFor = TimeSpan.FromMinutes(10);

    /// <summary>A fix wanders by metres, which is no move.</summary>
    private const double MovedDeg = 0.001;

    private const int MostFailedSweeps = 3;

    private readonly CancellationTokenSource _stop = new();
    private readonly NodeBoard _board;
    private readonly Health _health;
    private readonly IScanner _scanner;
    private readonly Meter _meter;
    private readonly Recovery _recovery;
    private readonly Sweeper _sweeper;
    private readonly ScanRecorder? _scans;
    private readonly TimeSpan _callMayTake;
    private readonly long _began = TimeProvider.System.GetTimestamp();
    private readonly Task _thread;
    private Task? _unsticking;

    public Measurement(NodeConfig config, NodeClock clock, NodeBoard board, Health health, Journal journal, Action<Entry> emit)
    {
        (Config, _board, _health) = (config, board, health);
        var (plan, receiver, time) = (config.Plan, config.Receiver, TimeProvider.System);
        double revisitS = receiver.ExpectedRevisitS(plan);
        _callMayTake = TimeSpan.FromSeconds(5 + (4 * plan.Hops.Max(hop => receiver.ExpectedRevisitS(plan with { Hops = [hop, hop] }))));
        Live = new(plan.Hops.Where(hop => hop.Records).SelectMany(hop => hop.Groups), revisitS, () => NowUtc);
        _scans = config.Scans is null ? null : new(config.Scans, plan, Path.Combine(config.DataDirectory, "scans"), () => _scanner!.Recorder.Context, journal.Warn);
        Source source = new(receiver.GivesLevels ? SourceKind.LevelReceiver : SourceKind.IqReceiver, receiver.LevelUnit) { PlanVersion = config.PlanVersion, Software = Product.Software };
        RecordContext context = new(config.IntervalS, source, config.Site, clock.Stamp, emit)
        {
            Calibration = config.Calibration,
            Schedule = config.Schedule,
            Watcher = _scans is null ? Live.Watch : (LevelWatcher)Live.Watch + _scans.Watch,
        };
        _scanner = receiver.Scanner(plan, context, time, journal.Warn);
        _meter = new(_scanner, clock, emit, time);
        _recovery = new(Recovery.ResetOf(config.UsbResetId), board.Pins, health, Thread.Sleep);
        _sweeper = new(_scanner, plan, _meter, config.Schedule, board.Pins, _recovery, health, time);
        PlanAdvice.For(plan, revisitS).ForEach(journal.Warn);
        _sweeper.Measuring.Task.ContinueWith(
            opened => journal.Info(
                $"Measuring {Quantity.Count(plan.ChannelCount, "channel")} in {Quantity.Count(plan.Hops.Count, "hop")} with {opened.Result.Receiver}" +
                $"{(config.RemoteVersion is null ? "" : $", by plan {config.RemoteVersion} from the hub")}. " +
                $"A record is stored every {Quantity.Duration(config.IntervalS)}, and on stopping."),
            TaskScheduler.Default);
        if (config.Schedule is not null)
        {
            journal.Info(config.Schedule.CampaignAt(NowUtc) is var (fromUtc, toUtc) ? $"The schedule has a campaign from {UtcTime.Iso(fromUtc)} to {UtcTime.Iso(toUtc)}." : "The schedule is over, so nothing is measured.");
        }
        _thread = Task.Factory.StartNew(() => _sweeper.Run(_stop.Token), TaskCreationOptions.LongRunning);
    }

    public NodeConfig Config { get; }

    public LiveLevels Live { get; }

    public DateTime NowUtc => _meter.NowUtc;

    public Site Site => _scanner.Recorder.Context.Site;

    public bool HasObserved => _sweeper.Measuring.Task.IsCompleted;

    public bool HasSweptAll => _sweeper.HasSweptAll;

    /// <summary>Why the plan cannot be measured, once that is clear. A receiver that is absent says nothing about the plan.</summary>
    public string? Failure => _sweeper.FailedSweeps >= MostFailedSweeps ? _health[Part.Receiver] : null;

    public bool IsBetweenCampaigns => _sweeper.IsBetweenCampaigns;

    /// <summary>The loop is coming back from the device. Only then is systemd's watchdog fed.</summary>
    public bool IsProgressing => _sweeper.SinceProgress < (_sweeper.IsOpening ? OpeningMayTake : _callMayTake);

    /// <summary>Call about once a second.</summary>
    /// <returns>False when only a new process can help.</returns>
    /// <exception cref="InputException">The receiver cannot do what the configuration asks.</exception>
    public bool Supervise()
    {
        if (_thread.IsCompleted)
        {
            _thread.GetAwaiter().GetResult();
        }
        _meter.Follow(_board.Time);
        if (Config.Site.LatitudeDeg is null && _board.Fix is { } fix && !(Math.Abs(fix.LatitudeDeg - Site.LatitudeDeg ?? 1) < MovedDeg && Math.Abs(fix.LongitudeDeg - Site.LongitudeDeg ?? 1) < MovedDeg))
        {
            _meter.MoveTo(Site with { LatitudeDeg = Math.Round(fix.LatitudeDeg, 5), LongitudeDeg = Math.Round(fix.LongitudeDeg, 5) });
        }
        _health.Report(Part.Overload, Live.SinceOverload < QuietFor ? "The receiver is overloaded, which makes false signals. Lower gain_db, or add a filter." : null);
        _health.Report(Part.SamplesLost, _sweeper.SinceLostSamples < QuietFor ? "The receiver is losing samples. Lower sample_rate, or check its cable and the power supply." : null);
        if (IsProgressing)
        {
            _unsticking = null;
            // However it fails, a young process is not restarted, so there is never a loop.
            return !(_recovery.IsExhausted && TimeProvider.System.GetElapsedTime(_began) > YoungFor);
        }
        _health.Report(Part.Receiver, "A call to the receiver's driver does not return. If that lasts, the node saves its records and exits, to be restarted.");
        _meter.MarkAllFaulty();
        _unsticking ??= Task.WhenAny(Task.Factory.StartNew(_recovery.Unstick, TaskCreationOptions.LongRunning).ContinueWith(_ => Task.Delay(1000), TaskScheduler.Default).Unwrap(), Task.Delay(5000));
        return !_unsticking.IsCompleted;
    }

    public void EndAt(DateTime? utc) => _meter.EndAt(utc);

    /// <summary>Hands over the partial interval, and closes the receiver.</summary>
    /// <param name="patiently">Waits as long as a call to the receiver may take.</param>
    /// <returns>False when closing hangs, as it can with a dongle; the records are safe even so.</returns>
    public bool Stop(bool patiently = false)
    {
        _stop.Cancel();
        _meter.Close(forGood: true);
        return Task.WaitAny([_thread], patiently ? _callMayTake : TimeSpan.FromSeconds(1)) == 0;
    }

    public void Dispose() => _scans?.Dispose();
}
