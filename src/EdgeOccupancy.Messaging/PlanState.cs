namespace EdgeOccupancy.Messaging;

/// <summary>How a plan stands at one node.</summary>
internal enum PlanState
{
    /// <summary>Only at the hub: the node has not answered.</summary>
    Sent,

    /// <summary>Accepted. It takes over when the interval ends.</summary>
    Pending,

    /// <summary>In force, and not yet seen to work.</summary>
    Trying,
    Applied,
    Refused,

    /// <summary>It failed on trial, and the node went back to its last good plan.</summary>
    Reverted,

    /// <summary>Only at the hub: a later plan overtook it.</summary>
    Replaced,
}

/// <summary>Each is false of null, which stands for a word that this release does not know.</summary>
internal static class PlanStates
{
    public static bool AwaitsTrial(this PlanState? state) => state is PlanState.Sent or PlanState.Pending;

    public static bool AwaitsOutcome(this PlanState? state) => state.AwaitsTrial() || state is PlanState.Trying;

    public static bool IsAccepted(this PlanState? state) =>
        state is PlanState.Pending or PlanState.Trying or PlanState.Applied;

    public static bool HasFailed(this PlanState? state) => state is PlanState.Refused or PlanState.Reverted;
}
