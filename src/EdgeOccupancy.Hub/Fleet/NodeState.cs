namespace EdgeOccupancy.Hub.Fleet;

/// <summary>How a node stands, as the hub sees it.</summary>
internal enum NodeState
{
    /// <summary>The hub has no broker, so it cannot tell.</summary>
    Unknown,

    /// <summary>It has never been heard.</summary>
    Enrolled,
    Online,
    Offline,

    /// <summary>Nothing has been heard of it for so long that the hub raised an alert.</summary>
    Silent,
}
