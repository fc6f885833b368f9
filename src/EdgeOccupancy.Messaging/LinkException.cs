namespace EdgeOccupancy.Messaging;

/// <summary>Why a broker did not take one message, on a connection that is still sound.</summary>
internal enum Refusal
{
    /// <summary>By its access rules.</summary>
    Denied,
    TooLarge,

    /// <summary>It may take the same message later.</summary>
    OverQuota,
    Other,
}

/// <summary>The broker cannot be reached, or refused something. The message says which.</summary>
internal sealed class LinkException(string message) : Exception(message)
{
    /// <summary>Null when the connection itself has failed.</summary>
    public Refusal? Refusal { get; init; }
}
