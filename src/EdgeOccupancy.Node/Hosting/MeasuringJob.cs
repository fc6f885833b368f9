using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Node.Measuring;
using EdgeOccupancy.Node.Status;

namespace EdgeOccupancy.Node.Hosting;

/// <summary>
/// Measures, and checks on the measuring thread about once a second. The watchdog is fed only while that gets on.
/// </summary>
/// <param name="duration">
/// It counts from when the receiver was first opened, or found missing, since some take many seconds to open. Null runs
/// until the node is stopped.
/// </param>
internal sealed class MeasuringJob(
    PlanSupervisor supervisor,
    ClockKeeper keeper,
    Health health,
    TimeSpan? duration,
    Action feedWatchdog
) : HostedJob
{
    private TimeSpan? _beganAt;

    /// <summary>Null until the job has started.</summary>
    public PlanRun? Run => supervisor.Run;

    /// <summary>Only a new process can help.</summary>
    public bool NeedsRestart { get; private set; }

    /// <summary>A call to the driver had not returned when the job ended.</summary>
    public bool DriverHangs { get; private set; }

    /// <summary>A run for a set time fails if it should have observed something, and did not.</summary>
    public bool HasSucceeded =>
        !NeedsRestart && (duration is null || Run is { HasObserved: true } or { IsBetweenCampaigns: true });

    private static TimeSpan Now => TimeProvider.System.Monotonic();

    public void ReportClock()
    {
        NodeClock clock = keeper.Clock;
        string? problem = clock.Dispute;
        if (!clock.IsTrusted)
        {
            problem =
                "No NTP, GPS or RTC vouches for the time. "
                + "Records are flagged, and are placed correctly if the true time arrives before the next boot.";
            DateTime systemUtc = DateTime.UtcNow;
            if (!Board.BuildDate.Allows(systemUtc))
            {
                problem += $" Check the system clock and its NTP server: {Board.BuildDate.Objection(systemUtc)}.";
            }
        }
        else if (problem is null && clock.IsRepeating(Now))
        {
            problem =
                "A trusted clock stepped back. Nothing is recorded until it has caught up, "
                + "so that no time counts twice.";
        }
        health.Report(Part.Clock, problem);
    }

    protected override Task RunAsync(CancellationToken stopping) => OnOwnThread(() => Measure(stopping));

    private void Measure(CancellationToken stopping)
    {
        supervisor.Start();
        try
        {
            Supervise(stopping);
        }
        finally
        {
            DriverHangs = !supervisor.Stop();
        }
    }

    private TimeSpan TimeLeft()
    {
        _beganAt ??= Run?.BeganAt;
        return (_beganAt ?? Now) + duration - Now ?? TimeSpan.MaxValue;
    }

    private void Supervise(CancellationToken stopping)
    {
        while (TimeLeft() > TimeSpan.Zero)
        {
            long waitTicks = Math.Clamp(TimeLeft().Ticks, 0, supervisor.UntilNextCheck.Ticks);
            stopping.WaitHandle.WaitOne(TimeSpan.FromTicks(waitTicks));
            if (stopping.IsCancellationRequested)
            {
                return;
            }
            NeedsRestart = supervisor.Check() == Outlook.NeedsRestart;
            if (NeedsRestart)
            {
                return;
            }
            keeper.Check();
            ReportClock();
            if (Run?.IsProgressing == true)
            {
                feedWatchdog();
            }
        }
    }
}
