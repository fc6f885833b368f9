namespace EdgeOccupancy.Core.Records;

internal sealed record UnsentEntry(string Stream, long Sequence, byte[] Bytes);

/// <summary>The stored entries that no broker has accepted yet.</summary>
internal interface IOutbox
{
    long Backlog { get; }

    /// <summary>The entry to send now, the same until it is marked; null when all are sent.</summary>
    UnsentEntry? Next();

    void MarkSent(UnsentEntry entry);
}
