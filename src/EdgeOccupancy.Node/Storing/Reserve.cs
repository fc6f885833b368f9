using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Node.Storing;

/// <summary>
/// Room on the card for the records that wait in memory, should the node stop while the card is full.
/// </summary>
internal sealed class Reserve(StoreDirectory directory, long mostWaitingBytes, long mostStoredBytes)
{
    /// <summary>The files' pages hold more than the entries.</summary>
    private const int BytesPerEntryByte = 2;

    /// <summary>Of the room that the store may use, so that the reserve itself never fills a small card.</summary>
    private const double MostShare = 0.1;

    private readonly string _path = Path.Combine(directory.Root, "reserve");
    private bool _isHeld;

    /// <summary>Call when the card has just taken records.</summary>
    public void Hold()
    {
        if (_isHeld && File.Exists(_path))
        {
            return;
        }
        Attempt(() =>
        {
            long spareBytes = (long)(MostShare * Math.Min(mostStoredBytes, directory.FreeBytes ?? 0));
            directory.Disk.Reserve(_path, Math.Min(BytesPerEntryByte * mostWaitingBytes, spareBytes));
            _isHeld = true;
        });
    }

    /// <summary>Also gives up one that a run has left which was killed.</summary>
    public void Release() => Attempt(() => directory.Disk.Delete(_path));

    private static void Attempt(Action change)
    {
        try
        {
            change();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The next record meets the same fault, and reports it.
        }
    }
}
