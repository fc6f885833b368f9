namespace EdgeOccupancy.Messaging.Updates;

/// <summary>How an update stands at one node. The card's scripts write some of these words too.</summary>
internal enum UpdateState
{
    /// <summary>Only at the hub: the node is offline, or its turn has not come.</summary>
    Waiting,

    /// <summary>Only at the hub: it makes the offer, and the node has not answered.</summary>
    Sent,
    Downloading,

    /// <summary>Written to the other slot, which has not started yet.</summary>
    Pending,
    Trying,
    Retrying,
    Applied,
    Refused,

    /// <summary>The node went back to its old system.</summary>
    Reverted,

    /// <summary>Only at the hub: the roll-out was stopped before the node had the bundle.</summary>
    Stopped,

    /// <summary>Only at the hub: a later roll-out came before the node had the bundle.</summary>
    Replaced,
}

/// <summary>Null stands for an unknown word. Only <see cref="IsUnderWay"/> is true of it.</summary>
internal static class UpdateStates
{
    /// <summary>The node has its turn, and needs the offer or pieces of the bundle.</summary>
    public static bool IsFetching(this UpdateState? state) => state is UpdateState.Sent or UpdateState.Downloading;

    /// <summary>So far, a stop or a later roll-out still takes the update back.</summary>
    public static bool AwaitsBundle(this UpdateState? state) => state is UpdateState.Waiting || state.IsFetching();

    /// <summary>It is in a slot, which has not shown yet that it will stay.</summary>
    public static bool IsOnTrial(this UpdateState? state) =>
        state is UpdateState.Pending or UpdateState.Trying or UpdateState.Retrying;

    public static bool HasFailed(this UpdateState? state) => state is UpdateState.Refused or UpdateState.Reverted;

    /// <summary>The node will say nothing more of this update.</summary>
    public static bool IsFinal(this UpdateState? state) => state is UpdateState.Applied || state.HasFailed();

    public static bool IsUnderWay(this UpdateState? state) =>
        !state.IsFinal() && state is not (UpdateState.Stopped or UpdateState.Replaced);
}
