namespace EdgeOccupancy.Core.Records;

internal sealed record UnsentEntry(string Stream, long Sequence, byte[] Bytes);

/// <summary>The stored entries that no broker has accepted yet.</summary>
internal interface IOutbox
{
    long Backlog { get; }

    /// <summary>A bounded batch of the oldest entries of one stream; empty when all is sent.</summary>
    IReadOnlyList<UnsentEntry> Next();

    /// <summary>This entry, and those before it in its stream, were accepted.</summary>
    void MarkSent(UnsentEntry entry);
}
