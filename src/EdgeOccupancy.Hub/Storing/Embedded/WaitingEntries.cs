using System.Collections.Concurrent;
using System.Collections.Immutable;
using Microsoft.Win32.SafeHandles;

namespace EdgeOccupancy.Hub.Storing.Embedded;

/// <summary>
/// The inbox's entries, by node. Filing costs about the same for few entries as for many, so many must wait, and their
/// bytes lie in a scratch file rather than in memory. One thread at a time adds or clears, and any may read.
/// </summary>
/// <param name="scratchPath">Null keeps them in memory.</param>
internal sealed class WaitingEntries(string? scratchPath) : IDisposable
{
    private readonly ConcurrentDictionary<string, ImmutableList<Waiting>> _byNode = [];
    private readonly Lock _reading = new();
    private SafeFileHandle? _scratch;

    public long Bytes { get; private set; }

    public ICollection<string> Nodes => _byNode.Keys;

    public void Add(string node, FleetEntry entry)
    {
        Waiting waiting = TryWrite(entry.Bytes)
            ? new(entry with { Bytes = [] }, Bytes, entry.Bytes.Length)
            : new(entry, 0, 0);
        _byNode[node] = _byNode.GetValueOrDefault(node, []).Add(waiting);
        Bytes += entry.Bytes.Length;
    }

    public bool Any(Func<FleetEntry, bool> isWanted) =>
        _byNode.Values.Any(all => all.Exists(each => isWanted(each.Entry)));

    /// <param name="isWanted">It sees no bytes.</param>
    public List<FleetEntry> Of(string node, Func<FleetEntry, bool> isWanted)
    {
        lock (_reading)
        {
            return [.. _byNode.GetValueOrDefault(node, []).Where(each => isWanted(each.Entry)).Select(Read)];
        }
    }

    public void Clear()
    {
        lock (_reading)
        {
            _byNode.Clear();
            _scratch?.Dispose();
            _scratch = null;
            Bytes = 0;
        }
    }

    public void Dispose() => Clear();

    private bool TryWrite(byte[] bytes)
    {
        if (scratchPath is null)
        {
            return false;
        }
        try
        {
            if (_scratch is null)
            {
                _scratch = File.OpenHandle(scratchPath, FileMode.Create, FileAccess.ReadWrite);
                // With no name, it goes when the hub ends, however that happens.
                File.Delete(scratchPath);
            }
            RandomAccess.Write(_scratch, bytes, Bytes);
            return true;
        }
        catch (IOException)
        {
            // A hub on a full disk must still start, so that expiry can make room.
            return false;
        }
    }

    private FleetEntry Read(Waiting waiting)
    {
        if (waiting.Length == 0)
        {
            return waiting.Entry;
        }
        byte[] bytes = new byte[waiting.Length];
        return RandomAccess.Read(_scratch!, bytes, waiting.Offset) == bytes.Length
            ? waiting.Entry with
            {
                Bytes = bytes,
            }
            : throw new IOException($"{scratchPath} cannot be read back. Check the disk.");
    }

    /// <param name="Length">Zero when the entry has its own bytes.</param>
    private readonly record struct Waiting(FleetEntry Entry, long Offset, int Length);
}
