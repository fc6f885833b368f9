using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Storage;

/// <summary>The store seen as a queue. It offers only what the writer has reported as synced to disk. Any thread may use it.</summary>
internal sealed class Outbox : IOutbox
{
    private readonly Lock _gate = new();
    private readonly StoreDirectory _directory;
    private readonly Action<string> _warn;
    private readonly OrderedDictionary<string, (long Sent, long Stored)> _streams = [];

    public Outbox(StoreDirectory directory, Action<string> warn)
    {
        _directory = directory;
        _warn = warn;
        foreach (string stream in directory.Streams.OrderBy(stream => Directory.GetLastWriteTimeUtc(directory.StreamPath(stream))))
        {
            if (Segment.In(directory.StreamPath(stream)).LastOrDefault() is { } last)
            {
                _streams[stream] = (SentMark.Read(directory, stream), last.Read(warn).LastOrDefault()?.Sequence ?? last.FirstSequence - 1);
            }
        }
    }

    public long Backlog
    {
        get
        {
            lock (_gate)
            {
                return _streams.Values.Sum(stream => Math.Max(0, stream.Stored - stream.Sent));
            }
        }
    }

    public void Stored(string stream, long throughSequence)
    {
        lock (_gate)
        {
            _streams[stream] = (_streams.GetValueOrDefault(stream).Sent, throughSequence);
        }
    }

    public IReadOnlyList<UnsentEntry> Next()
    {
        while (FirstBehind() is ({ } stream, var (sent, stored)))
        {
            List<Segment> segments = Segment.In(_directory.StreamPath(stream));
            foreach (Segment segment in segments.Skip(Math.Max(0, segments.FindLastIndex(each => each.FirstSequence <= sent + 1))))
            {
                UnsentEntry[] batch =
                    [.. segment.Read(_warn).Where(entry => entry.Sequence > sent && entry.Sequence <= stored).Select(entry => new UnsentEntry(stream, entry.Sequence, entry.Bytes))];
                if (batch.Length > 0)
                {
                    return batch;
                }
            }
            _warn($"Entries {sent + 1} to {stored} of stream {stream} can no longer be read from the store, and were never sent.");
            Advance(stream, stored);
        }
        return [];
    }

    public void MarkSent(UnsentEntry entry)
    {
        Advance(entry.Stream, entry.Sequence);
        try
        {
            SentMark.Write(_directory, entry.Stream, entry.Sequence);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            _warn($"Cannot note what was sent ({error.Message.TrimEnd('.')}); it will be sent again after a restart.");
        }
    }

    private KeyValuePair<string, (long Sent, long Stored)> FirstBehind()
    {
        lock (_gate)
        {
            return _streams.FirstOrDefault(stream => stream.Value.Sent < stream.Value.Stored);
        }
    }

    private void Advance(string stream, long sent)
    {
        lock (_gate)
        {
            _streams[stream] = (sent, _streams[stream].Stored);
        }
    }
}
