namespace EdgeOccupancy.Core.Looks.Visiting;

/// <summary>How much a stage wants a check. Less urgent ones leave time in hand for the others.</summary>
internal enum Urgency
{
    None,
    Routine,
    FirstCheck,
    Suspicion,
}

/// <summary>A wish for a check at a lower gain. The default is none.</summary>
/// <param name="IsOfKeyedSignal">The signal comes and goes, and the check must not keep step with it.</param>
internal readonly record struct GainRequest(Urgency Urgency, bool IsOfKeyedSignal)
{
    public GainRequest With(GainRequest other) =>
        new(other.Urgency > Urgency ? other.Urgency : Urgency, IsOfKeyedSignal || other.IsOfKeyedSignal);
}
