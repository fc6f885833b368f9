using EdgeOccupancy.Messaging;
using EdgeOccupancy.Messaging.Updates;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Node.Updating;

/// <summary>
/// The hub's bundle, of which only what RAUC reads is fetched. That is kept on the card, so that neither a broken link
/// nor a power cut makes it cross the link twice.
/// </summary>
internal sealed class RemoteBundle(UpdateOffer offer, UpdateLink link, StoreDirectory directory)
{
    private const int BlockBytes = 32 << 10;
    private const int MostBlocksAtOnce = BundleRange.MostBytes / BlockBytes;

    /// <summary>Records come first.</summary>
    private const long SpareBytes = 100 << 20;

    /// <summary>RAUC gives up on a read after five minutes.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly Lock _fetching = new();
    private long _fetchedBytes;
    private volatile bool _isCutOff;

    public UpdateOffer Offer => offer;

    public long FetchedBytes => Volatile.Read(ref _fetchedBytes);

    /// <summary>The link has failed since the last <see cref="ReachAsync"/>, so RAUC's verdict says nothing.</summary>
    public bool IsCutOff => _isCutOff;

    /// <summary>Deletes what was fetched of all bundles but one.</summary>
    public static void Discard(StoreDirectory directory, string? except = null)
    {
        DirectoryInfo all = new(RootIn(directory));
        foreach (DirectoryInfo kept in all.Exists ? all.GetDirectories() : [])
        {
            if (kept.Name != except)
            {
                kept.Delete(recursive: true);
            }
        }
    }

    /// <summary>An install begins by reading both slots, which is wasted while the hub is away.</summary>
    /// <exception cref="LinkException">The hub does not answer.</exception>
    public async Task ReachAsync(CancellationToken cancel)
    {
        await link.FetchAsync(offer, offset: 0, lengthBytes: 1, Patience, cancel);
        _isCutOff = false;
    }

    /// <exception cref="LinkException">The hub does not answer.</exception>
    public byte[] Read(long offset, int lengthBytes, CancellationToken cancel)
    {
        int first = (int)(offset / BlockBytes);
        int count = (int)((offset + lengthBytes - 1) / BlockBytes) - first + 1;
        using MemoryStream blocks = new();
        lock (_fetching)
        {
            int done = 0;
            while (done < count)
            {
                int missing = Enumerable
                    .Range(first + done, Math.Min(count - done, MostBlocksAtOnce))
                    .TakeWhile(block => !File.Exists(PathOf(block)))
                    .Count();
                blocks.Write(
                    missing == 0 ? File.ReadAllBytes(PathOf(first + done)) : Fetch(first + done, missing, cancel)
                );
                done += Math.Max(1, missing);
            }
        }
        return blocks.GetBuffer().AsSpan((int)(offset % BlockBytes), lengthBytes).ToArray();
    }

    private static string RootIn(StoreDirectory directory) => Path.Combine(directory.Root, "update");

    private string PathOf(int block) => Path.Combine(RootIn(directory), offer.Bundle, $"{block}");

    private byte[] Fetch(int firstBlock, int blocks, CancellationToken cancel)
    {
        long offset = (long)firstBlock * BlockBytes;
        int lengthBytes = (int)Math.Min(blocks * BlockBytes, offer.Bytes - offset);
        // RAUC repeats a read that failed, and has more waiting. Each would wait just as long.
        if (_isCutOff)
        {
            throw new LinkException("the download was interrupted");
        }
        byte[] bytes;
        try
        {
            bytes = link.FetchAsync(offer, offset, lengthBytes, Patience, cancel).GetAwaiter().GetResult();
        }
        catch (LinkException)
        {
            _isCutOff = true;
            throw;
        }
        Interlocked.Add(ref _fetchedBytes, bytes.Length);
        Keep(firstBlock, bytes);
        return bytes;
    }

    private void Keep(int firstBlock, byte[] bytes)
    {
        if (directory.FreeBytes < SpareBytes)
        {
            return;
        }
        try
        {
            foreach (var (index, block) in bytes.Chunk(BlockBytes).Index())
            {
                directory.Disk.Replace(PathOf(firstBlock + index), block);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Then it is fetched again, if it is needed again.
        }
    }
}
