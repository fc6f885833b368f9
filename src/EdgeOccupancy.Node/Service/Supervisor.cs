using EdgeOccupancy.Core;
using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Node.Fleet;

namespace EdgeOccupancy.Node.Service;

/// <summary>Keeps a measurement running under the plan in force, and changes it when the plan does.</summary>
internal sealed class Supervisor(PlanKeeper plans, Func<NodeConfig, Measurement> start) : IDisposable
{
    /// <summary>Lets the last samples before a boundary arrive.</summary>
    private static readonly TimeSpan AfterBoundary = TimeSpan.FromMilliseconds(30), Tick = TimeSpan.FromSeconds(1);

    public Measurement Measurement { get; private set; } = start(plans.Current);

    public TimeSpan UntilNextLook => plans.DueUtc + AfterBoundary - Measurement.NowUtc is { } left && left < Tick ? TimeSpan.FromTicks(Math.Max(0, left.Ticks)) : Tick;

    /// <returns>False when only a new process can help.</returns>
    /// <exception cref="InputException">The receiver cannot do what the node's own configuration asks.</exception>
    public bool Look()
    {
        plans.Consider(Measurement.NowUtc);
        Measurement.EndAt(plans.DueUtc);
        if (Measurement.NowUtc >= plans.DueUtc + AfterBoundary)
        {
            plans.ApplyPending();
            return Change();
        }
        string? failure;
        try
        {
            if (!Measurement.Supervise())
            {
                return false;
            }
            failure = Measurement.Failure;
        }
        catch (Exception error) when (plans.IsOnTrial)
        {
            failure = error.Message;
        }
        if (plans.IsOnTrial && Measurement.HasSweptAll)
        {
            plans.Confirm();
        }
        else if (plans.IsOnTrial && failure is not null)
        {
            plans.Revert(failure);
            return Change();
        }
        return true;
    }

    public void Dispose() => Measurement.Dispose();

    private bool Change()
    {
        if (!Measurement.Stop(patiently: true))
        {
            return false;
        }
        Measurement.Dispose();
        Measurement = start(plans.Current);
        return true;
    }
}
