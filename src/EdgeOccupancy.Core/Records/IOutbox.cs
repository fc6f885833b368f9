namespace EdgeOccupancy.Core.Records;

internal sealed record UnsentEntry(string Stream, long Sequence, byte[] Bytes);

/// <summary>The stored entries that no broker has accepted yet.</summary>
internal interface IOutbox
{
    long Backlog { get; }

    /// <summary>How many of the backlog are passed over.</summary>
    long HeldBack { get; }

    /// <summary>
    /// The entries to send now, which come again until they are marked. Mark them in this order. There are none only
    /// when all are sent.
    /// </summary>
    UnsentEntry[] Next(int most);

    void MarkSent(UnsentEntry entry);

    /// <summary>Passes over an entry that cannot be sent. It stays unsent, also across restarts.</summary>
    void HoldBack(UnsentEntry entry);

    /// <summary>Offers those that are held back once more, after all others.</summary>
    void RetryHeldBack();

    /// <summary>
    /// What has been sent, from the oldest entry that is still stored. Retention and damage may have left holes in it.
    /// </summary>
    SequenceRange[] Inventory();

    /// <summary>Those of the range that are still stored, sent or not, in order.</summary>
    IEnumerable<UnsentEntry> Read(SequenceRange range);
}
