using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Stages;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Node.Board;
using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Node.Hosting;
using EdgeOccupancy.Node.Status;
using EdgeOccupancy.Receivers;

namespace EdgeOccupancy.Node.Measuring;

internal enum Outlook
{
    GoesOn,

    /// <summary>Only a new process can help.</summary>
    NeedsRestart,
}

/// <summary>
/// One plan being measured: its receiver's chain, its thread, and the watch kept over that thread from outside.
/// </summary>
internal sealed class PlanRun : IDisposable
{
    /// <summary>A fix wanders by metres, which is no move.</summary>
    private const double MovedDeg = 0.001;

    private const int MostFailedSweeps = 3;

    private static readonly TimeSpan OpeningMayTake = TimeSpan.FromSeconds(45);
    private static readonly TimeSpan ResetMayTake = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan DriverReturnsWithin = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan FaultHoldsFor = TimeSpan.FromMinutes(1);

    /// <summary>However it fails, a younger run is not restarted, so there is never a loop of restarts.</summary>
    private static readonly TimeSpan YoungFor = TimeSpan.FromMinutes(10);

    private readonly TimeProvider _time = TimeProvider.System;
    private readonly CancellationTokenSource _stop = new();
    private readonly ReceiverChain _chain;
    private readonly NodeBoard _board;
    private readonly Health _health;
    private readonly LiveLevels _liveLevels;
    private readonly ScanWriter? _scanWriter;
    private readonly CrystalKeeper _crystal;
    private readonly NeedWatch _needs;
    private readonly Recovery _recovery;
    private readonly MeasuringLoop _loop;
    private readonly TimeSpan _callMayTake;
    private readonly TimeSpan _began;
    private readonly Task _thread;
    private Task? _unsticking;

    /// <param name="output">Takes records and clock corrections. It must not wait.</param>
    public PlanRun(
        NodeConfig config,
        NodeClock clock,
        NodeBoard board,
        CrystalKeeper crystal,
        Health health,
        ILogger log,
        Action<Entry> output
    )
    {
        Config = config;
        _board = board;
        _crystal = crystal;
        _health = health;
        _began = _time.Monotonic();
        _callMayTake = LongestCall(config.Receiver, config.Plan);

        ILookSource source = config.Receiver.LookSource(config.Plan, _time, log.Warn);
        _liveLevels = new(source.Layout, config.Receiver.ExpectedRevisitS(config.Plan));
        LiveStages stages = new(new(config.Plan))
        {
            CrystalPpm = config.Receiver.HasCrystal ? config.Receiver.Ppm : null,
            LookWatchers = [_liveLevels],
        };
        if (config.Scans is not null)
        {
            _scanWriter = new(config.Scans, Path.Combine(config.DataDirectory, "scans"), log.Warn);
            stages = stages with
            {
                DecisionWatchers = [new ScanCounter(source.Layout, config.Scans, _scanWriter.TryAdd)],
            };
        }
        void HandOn(Entry entry)
        {
            if (entry is IntervalRecord record)
            {
                _liveLevels.Add(record);
            }
            output(entry);
        }
        _chain = new(source, stages, HeaderOf(config, clock), crystal, clock, _time, HandOn);
        _needs = new(_chain.Visits, health);
        _recovery = new(Recovery.ResetOf(config.UsbResetId), board.Pins, health, Thread.Sleep);
        _loop = new(_chain, config.Schedule, board.Pins, _recovery, health, _time);
        LogStart(log);
        _thread = Task.Factory.StartNew(() => _loop.Run(_stop.Token), TaskCreationOptions.LongRunning);
    }

    public NodeConfig Config { get; }

    public DateTime NowUtc => _chain.Pipeline.NowUtc;

    public Site Site => _chain.Pipeline.Site;

    /// <inheritdoc cref="MeasuringLoop.BeganAt"/>
    public TimeSpan? BeganAt => _loop.BeganAt;

    public bool HasObserved => _loop.FirstLook.IsCompleted;

    /// <summary>Not null once the run has ended because its plan does not suit the device.</summary>
    public ReceiverFit? NeededFit => (_thread.Exception?.InnerException as MisfitException)?.Fit;

    public double? RetuneS => Config.Receiver.Kind == ReceiverKind.Soapy ? _chain.Source.RetuneS : null;

    public bool HasSweptAll => _loop.HasSweptAll;

    public bool IsBetweenCampaigns => _loop.IsBetweenCampaigns;

    public bool IsOverloaded => _liveLevels.SinceOverload(NowUtc) < LiveLevels.OverloadShowsFor;

    /// <summary>
    /// Why the plan cannot be measured, once that is clear. A receiver that is absent says nothing about the plan.
    /// </summary>
    public string? Failure => _loop.FailedSweeps >= MostFailedSweeps ? _health[Part.Receiver] : null;

    /// <summary>The loop is coming back from the device.</summary>
    public bool IsProgressing => _loop.SinceProgress < (_loop.IsOpening ? OpeningMayTake : _callMayTake);

    /// <summary>Call about once a second.</summary>
    /// <exception cref="InputException">The receiver cannot do what the configuration asks.</exception>
    public Outlook Check()
    {
        if (_thread.IsCompleted && NeededFit is null)
        {
            _thread.GetAwaiter().GetResult();
        }
        _chain.Pipeline.Follow(_board.Time);
        FollowPosition();
        FollowCrystal();
        ReportSignalFaults();
        _needs.Check();
        if (!IsProgressing)
        {
            return HandleHangingCall();
        }
        _unsticking = null;
        bool isYoung = _time.Monotonic() - _began <= YoungFor;
        return _recovery.IsExhausted && !isYoung ? Outlook.NeedsRestart : Outlook.GoesOn;
    }

    public void EndAt(DateTime? utc) => _chain.Pipeline.EndAt(utc);

    public void WriteLiveLevels(Stream output) =>
        _liveLevels.Write(output, Config.Calibration.Unit ?? Config.Receiver.LevelUnit, NowUtc);

    /// <summary>Hands over the partial interval, and closes the receiver.</summary>
    /// <param name="patiently">Waits as long as a call to the receiver may take.</param>
    /// <returns>False when closing hangs, as it can with a dongle; the records are safe even so.</returns>
    public bool Stop(bool patiently)
    {
        _stop.Cancel();
        _chain.Pipeline.Close(forGood: true);
        bool hasStopped = Task.WaitAny([_thread], patiently ? _callMayTake : DriverReturnsWithin) == 0;
        Dispose();
        return hasStopped;
    }

    public void Dispose() => _scanWriter?.Dispose();

    private static TimeSpan LongestCall(ReceiverSettings receiver, HopPlan plan)
    {
        // A plan of one hop has no retune in its visits, so it is timed as if it had more.
        HopPlan hopping = plan with { Hops = [.. plan.Hops, .. plan.Hops] };
        double slowestS = plan.Hops.Max(hop => receiver.ExpectedVisitS(hopping, hop));
        return TimeSpan.FromSeconds(5 + (8 * slowestS));
    }

    private static RecordHeader HeaderOf(NodeConfig config, NodeClock clock)
    {
        SourceKind kind = config.Receiver.GivesLevels ? SourceKind.LevelReceiver : SourceKind.IqReceiver;
        Source source = new(kind, config.Receiver.LevelUnit)
        {
            PlanVersion = config.PlanVersion,
            Software = Product.Software,
        };
        return new(config.IntervalS, source, config.Site, clock.Stamp)
        {
            Calibration = config.Calibration,
            Schedule = config.Schedule,
        };
    }

    private void LogStart(ILogger log)
    {
        HopPlan plan = Config.Plan;
        PlanAdvice.For(plan, Config.Receiver.ExpectedRevisits(plan)).ForEach(log.Warn);
        string channels = Quantity.Count(plan.ChannelCount, "channel");
        string hops = Quantity.Count(plan.Hops.Count, "hop");
        string origin = Config.RemoteVersion is null ? "" : $", by plan {Config.RemoteVersion} from the hub";
        string interval = Quantity.Duration(Config.IntervalS);
        _loop.FirstLook.ContinueWith(
            source => log.Measuring(channels, hops, source.Result.Receiver, origin, interval),
            TaskScheduler.Default
        );

        if (Config.Schedule?.CampaignAt(NowUtc) is var (fromUtc, toUtc))
        {
            string from = UtcTime.Iso(fromUtc);
            string to = UtcTime.Iso(toUtc);
            log.NextCampaign(from, to);
        }
        else if (Config.Schedule is not null)
        {
            log.ScheduleIsOver();
        }
    }

    private void FollowPosition()
    {
        if (Config.Site.LatitudeDeg is not null || _board.Fix is not { } fix)
        {
            return;
        }
        Site site = Site;
        bool isStillThere =
            site is { LatitudeDeg: { } latitudeDeg, LongitudeDeg: { } longitudeDeg }
            && Math.Abs(fix.LatitudeDeg - latitudeDeg) < MovedDeg
            && Math.Abs(fix.LongitudeDeg - longitudeDeg) < MovedDeg;
        if (!isStillThere)
        {
            _chain.Pipeline.MoveTo(
                site with
                {
                    LatitudeDeg = Math.Round(fix.LatitudeDeg, 5),
                    LongitudeDeg = Math.Round(fix.LongitudeDeg, 5),
                }
            );
        }
    }

    private void FollowCrystal()
    {
        // GPS and an RTC vouch for the time of day, but only NTP steers the rate of the monotonic clock.
        _chain.FollowCrystal(isClockTrusted: SystemClock.Read(_time).Source == ClockSource.Ntp);
        _health.Report(Part.Crystal, _crystal.Problem);
    }

    private void ReportSignalFaults()
    {
        bool wasOverloaded = _liveLevels.SinceOverload(NowUtc) < FaultHoldsFor;
        _health.Report(
            Part.Overload,
            wasOverloaded
                ? "The receiver is overloaded, which makes false signals. Lower gain_db, or add a filter."
                : null
        );
        bool lostSamples = _loop.SinceLostSamples < FaultHoldsFor;
        _health.Report(
            Part.SamplesLost,
            lostSamples
                ? "The receiver is losing samples. Lower sample_rate, or check its cable and the power supply."
                : null
        );
    }

    private Outlook HandleHangingCall()
    {
        _health.Report(
            Part.Receiver,
            "A call to the receiver's driver does not return. "
                + "If that lasts, the node saves its records and exits, to be restarted."
        );
        _chain.Pipeline.AddFailure();
        _unsticking ??= UnstickAsync();
        return _unsticking.IsCompleted ? Outlook.NeedsRestart : Outlook.GoesOn;
    }

    /// <summary>Ends once the driver has had its chance to return.</summary>
    private async Task UnstickAsync()
    {
        Task reset = Task.Factory.StartNew(_recovery.Unstick, TaskCreationOptions.LongRunning);
        await Task.WhenAny(reset, Task.Delay(ResetMayTake));
        if (reset.IsCompleted)
        {
            await Task.Delay(DriverReturnsWithin);
        }
    }
}
