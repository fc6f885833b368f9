using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Core.Looks;

/// <summary>Where and how a receiver is to take its next look.</summary>
/// <param name="Hop">Its place in the plan.</param>
internal readonly record struct Visit(int Hop, long CenterHz, int Antenna = 0)
{
    public static Visit To(HopPlan plan, int hop) =>
        new(hop, plan.Hops[hop].CenterHz, plan.Hops[hop].Groups[0].Band.Antenna);
}

/// <summary>Says which hop comes next. A sweep visits each hop once.</summary>
internal sealed class VisitSchedule(HopPlan plan)
{
    private int _nextHop;

    /// <summary>The last visit completed a sweep.</summary>
    public bool IsBetweenSweeps => _nextHop == 0;

    public Visit Next()
    {
        Visit visit = Visit.To(plan, _nextHop);
        _nextHop = (_nextHop + 1) % plan.Hops.Count;
        return visit;
    }

    /// <summary>For a receiver that was opened anew.</summary>
    public void Restart() => _nextHop = 0;
}
