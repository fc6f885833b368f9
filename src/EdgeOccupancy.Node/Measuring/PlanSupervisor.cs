using EdgeOccupancy.Core;
using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Node.Fleet;

namespace EdgeOccupancy.Node.Measuring;

/// <summary>Keeps the plan in force running, and changes the run when the plan changes.</summary>
internal sealed class PlanSupervisor(PlanKeeper plans, ReceiverMemory memory, Func<NodeConfig, PlanRun> start)
{
    /// <summary>Lets the last samples before a boundary arrive.</summary>
    private static readonly TimeSpan AfterBoundary = TimeSpan.FromMilliseconds(30);

    private static readonly TimeSpan CheckEvery = TimeSpan.FromSeconds(1);

    /// <summary>Null until <see cref="Start"/>.</summary>
    public PlanRun? Run { get; private set; }

    public TimeSpan UntilNextCheck
    {
        get
        {
            TimeSpan untilChange = plans.DueUtc + AfterBoundary - Current.NowUtc ?? CheckEvery;
            return TimeSpan.FromTicks(Math.Clamp(untilChange.Ticks, 0, CheckEvery.Ticks));
        }
    }

    private PlanRun Current => Run ?? throw new InvalidOperationException("No plan has been started.");

    public void Start() => Run = start(memory.Applied(plans.Current));

    /// <returns>False when the driver hangs.</returns>
    public bool Stop() => Current.Stop(patiently: false);

    /// <exception cref="InputException">The receiver cannot do what the node's own configuration asks.</exception>
    public Outlook Check()
    {
        plans.Consider(Current.NowUtc);
        Current.EndAt(plans.DueUtc);
        if (Current.NowUtc >= plans.DueUtc + AfterBoundary)
        {
            plans.ApplyPending();
            return ChangePlan();
        }
        return plans.IsOnTrial ? CheckTrial() : CheckRun();
    }

    private Outlook CheckRun()
    {
        // Saved on another thread, so that a slow card does not hold up the watch over the measuring.
        if (memory.Learn(Current.NeededFit, Current.RetuneS))
        {
            Task.Run(memory.Save);
        }
        return Current.NeededFit is null ? Current.Check() : ChangePlan();
    }

    private Outlook CheckTrial()
    {
        string? failure;
        try
        {
            Outlook outlook = CheckRun();
            if (outlook == Outlook.NeedsRestart)
            {
                return outlook;
            }
            failure = Current.Failure;
        }
        catch (Exception error)
        {
            failure = error.Message;
        }
        if (Current.HasSweptAll)
        {
            plans.Confirm();
        }
        else if (failure is not null)
        {
            plans.Revert(failure);
            return ChangePlan();
        }
        return Outlook.GoesOn;
    }

    private Outlook ChangePlan()
    {
        bool hasStopped = Current.Stop(patiently: true);
        if (!hasStopped)
        {
            return Outlook.NeedsRestart;
        }
        Start();
        return Outlook.GoesOn;
    }
}
