using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Storage;

/// <summary>
/// The store seen as a queue. The writer's thread offers, and the uplink's takes. It holds one file's entries at a
/// time.
/// </summary>
internal sealed class Outbox : IOutbox
{
    /// <summary>Behind a longer backlog than this, new entries go first.</summary>
    private const int ShortBacklog = 32;
    private const int MarkEvery = 64;

    private readonly Lock _gate = new();
    private readonly StoreDirectory _directory;
    private readonly Action<string> _warn;
    private readonly Action<string> _lost;
    private readonly OrderedDictionary<string, Progress> _streams = [];
    private readonly Queue<UnsentEntry> _batch = [];
    private readonly Queue<UnsentEntry> _fresh = [];
    private readonly Queue<SequenceRange> _toRetry = [];
    private readonly Queue<UnsentEntry> _retrying = [];

    /// <param name="lost">Told of entries that can never be sent.</param>
    public Outbox(StoreDirectory directory, Action<string> warn, Action<string> lost)
    {
        _directory = directory;
        _warn = warn;
        _lost = lost;
        var oldestFirst = directory.Streams.OrderBy(stream =>
            Directory.GetLastWriteTimeUtc(directory.StreamPath(stream))
        );
        foreach (string stream in oldestFirst)
        {
            List<Segment> segments = Segment.In(directory.StreamPath(stream));
            if (segments.Count > 0)
            {
                _streams[stream] = ReadProgress(stream, segments[0], segments[^1]);
            }
        }
    }

    public long Backlog
    {
        get
        {
            lock (_gate)
            {
                return _streams.Values.Sum(stream => stream.Waiting) + HeldBack;
            }
        }
    }

    public long HeldBack
    {
        get
        {
            lock (_gate)
            {
                return _streams.Values.SelectMany(stream => stream.HeldBack).Sum(range => range.Count());
            }
        }
    }

    /// <summary>How many entries of the range no broker has accepted.</summary>
    public long UnsentIn(SequenceRange range)
    {
        lock (_gate)
        {
            Progress progress = _streams.GetValueOrDefault(range.Stream) ?? new();
            SequenceRange[] passed =
            [
                new(range.Stream, 1, progress.Sent),
                .. progress.SentAhead.Select(sequence => new SequenceRange(range.Stream, sequence, sequence)),
            ];
            var accepted = passed.Without(progress.HeldBack);
            SequenceRange[] asked = [range];
            return asked.Without(accepted).Sum(unsent => unsent.Count());
        }
    }

    /// <param name="added">Since the last offer.</param>
    /// <param name="unstored">All that the disk would not take.</param>
    public void Offer(string stream, IReadOnlyList<StoredEntry> added, StoredEntry[] unstored)
    {
        lock (_gate)
        {
            if (!_streams.TryGetValue(stream, out Progress? progress))
            {
                progress = new();
                _streams[stream] = progress;
            }
            progress.Unstored = unstored;
            if (added.Count > 0)
            {
                _fresh.Clear();

                // With nothing else waiting they are next anyway, and need not be looked for among the files.
                if (Backlog > ShortBacklog || Backlog == 0)
                {
                    foreach (StoredEntry entry in added)
                    {
                        _fresh.Enqueue(new(stream, entry.Sequence, entry.Bytes));
                    }
                }
                progress.Offered = added[^1].Sequence;
            }
        }
    }

    public UnsentEntry[] Next(int most)
    {
        while (true)
        {
            KeyValuePair<string, Progress> behind;
            lock (_gate)
            {
                DropPassed(_fresh);
                DropPassed(_batch);
                // A fresh entry may be in the batch too.
                var unsent = _fresh.Concat(_batch).Where(entry => !HasPassed(entry));
                UnsentEntry[] queued = [.. unsent.DistinctBy(entry => (entry.Stream, entry.Sequence)).Take(most)];
                if (queued.Length > 0)
                {
                    return queued;
                }
                behind = _streams.FirstOrDefault(stream => stream.Value.Sent < stream.Value.Offered);
            }
            if (behind.Value is null)
            {
                UnsentEntry[] retried = NextToRetry(most);
                if (retried.Length == 0)
                {
                    SaveMarks(leastUnsaved: 1);
                }
                return retried;
            }
            Load(behind.Key, behind.Value);
        }
    }

    public void MarkSent(UnsentEntry entry) => Pass(entry, isHeldBack: false);

    public void HoldBack(UnsentEntry entry) => Pass(entry, isHeldBack: true);

    public void RetryHeldBack()
    {
        lock (_gate)
        {
            if (_toRetry.Count == 0 && _retrying.Count == 0)
            {
                foreach (SequenceRange range in _streams.Values.SelectMany(stream => stream.HeldBack))
                {
                    _toRetry.Enqueue(range);
                }
            }
        }
    }

    public SequenceRange[] Inventory()
    {
        (string Stream, Progress Progress, long Sent, long? FirstUnstored)[] streams;
        lock (_gate)
        {
            streams =
            [
                .. _streams.Select(stream =>
                    (stream.Key, stream.Value, stream.Value.Sent, stream.Value.Unstored.FirstOrDefault()?.Sequence)
                ),
            ];
        }
        List<SequenceRange> ranges = [];
        foreach (var (stream, progress, sent, firstUnstored) in streams)
        {
            if (!File.Exists(progress.Oldest?.Path))
            {
                progress.Oldest = Segment.In(_directory.StreamPath(stream)).FirstOrDefault();
            }
            long first = progress.Oldest?.FirstSequence ?? firstUnstored ?? 0;
            ranges.Add(new(stream, first, sent));
        }
        return [.. ranges.Where(range => range.IsValid())];
    }

    public IEnumerable<UnsentEntry> Read(SequenceRange range) =>
        Files(range).SelectMany(entries => entries).DistinctBy(entry => entry.Sequence);

    private Progress ReadProgress(string stream, Segment first, Segment last)
    {
        // What lies before the first file went by retention, which reported it then.
        long sent = Math.Max(SentMark.Read(_directory, stream), first.FirstSequence - 1);
        long offered = last.Read(_warn).LastOrDefault()?.Sequence ?? last.FirstSequence - 1;
        // Those beyond the mark are sent in their turn.
        SequenceRange beyond = new(stream, sent + 1, SequenceRange.HighestSequence);
        List<SequenceRange> heldBack = [.. SentMark.ReadHeldBack(_directory, stream).Without([beyond])];
        return new()
        {
            Sent = sent,
            Marked = sent,
            Offered = offered,
            HeldBack = heldBack,
            Oldest = first,
        };
    }

    private bool HasPassed(UnsentEntry entry) => _streams[entry.Stream].HasPassed(entry.Sequence);

    private void DropPassed(Queue<UnsentEntry> queue)
    {
        while (queue.Count > 0 && HasPassed(queue.Peek()))
        {
            queue.Dequeue();
        }
    }

    private void Pass(UnsentEntry entry, bool isHeldBack)
    {
        SequenceRange[] own = [new(entry.Stream, entry.Sequence, entry.Sequence)];
        lock (_gate)
        {
            Progress progress = _streams[entry.Stream];
            progress.SetHeldBack(isHeldBack ? progress.HeldBack.Concat(own) : progress.HeldBack.Without(own));
            progress.SentAhead.Add(entry.Sequence);
            progress.Advance(0);
        }
        if (_retrying.TryPeek(out UnsentEntry? retried) && retried == entry)
        {
            _retrying.Dequeue();
        }
        SaveMarks(MarkEvery);
    }

    private UnsentEntry[] NextToRetry(int most)
    {
        while (_retrying.Count == 0 && _toRetry.TryDequeue(out SequenceRange range))
        {
            UnsentEntry[] found = FirstEntriesIn(range);
            Array.ForEach(found, _retrying.Enqueue);
            if (found.Length > 0 && found[^1].Sequence < range.Last)
            {
                _toRetry.Enqueue(range with { First = found[^1].Sequence + 1 });
            }
            // Retention reported those that it took.
            SequenceRange gone = range with { Last = found.Length > 0 ? found[0].Sequence - 1 : range.Last };
            lock (_gate)
            {
                Progress progress = _streams[range.Stream];
                progress.SetHeldBack(progress.HeldBack.Without(gone.Count() > 0 ? [gone] : []));
            }
        }
        return [.. _retrying.Take(most)];
    }

    private UnsentEntry[] FirstEntriesIn(SequenceRange range) =>
        Files(range).FirstOrDefault(entries => entries.Length > 0) ?? [];

    private static UnsentEntry[] Within(SequenceRange range, IEnumerable<StoredEntry> entries) =>
        [
            .. entries
                .Where(entry => entry.Sequence >= range.First && entry.Sequence <= range.Last)
                .Select(entry => new UnsentEntry(range.Stream, entry.Sequence, entry.Bytes)),
        ];

    /// <summary>The entries of the range, file by file, and last those that wait for the disk.</summary>
    private IEnumerable<UnsentEntry[]> Files(SequenceRange range)
    {
        StoredEntry[] unstored;
        lock (_gate)
        {
            unstored = _streams.GetValueOrDefault(range.Stream)?.Unstored ?? [];
        }
        List<Segment> segments = Segment.In(_directory.StreamPath(range.Stream));
        int firstIndex = Math.Max(0, segments.FindLastIndex(segment => segment.FirstSequence <= range.First));
        var overlapping = segments.Skip(firstIndex).TakeWhile(segment => segment.FirstSequence <= range.Last);
        var stored = overlapping.Select(segment => segment.Read(_warn).AsEnumerable());
        return stored.Append(unstored).Select(entries => Within(range, entries));
    }

    /// <summary>Reads outside the lock, so that a slow card never holds up the writer.</summary>
    private void Load(string stream, Progress progress)
    {
        long sent;
        long offered;
        lock (_gate)
        {
            sent = progress.Sent;
            offered = progress.Offered;
        }
        UnsentEntry[] found = FirstEntriesIn(new(stream, sent + 1, offered));
        long missingThrough = found.Length > 0 ? found[0].Sequence - 1 : offered;
        if (missingThrough > sent)
        {
            _lost(
                $"Entries {sent + 1} to {missingThrough} of stream {stream} are no longer in the store, "
                    + "and were never sent."
            );
        }
        lock (_gate)
        {
            progress.Advance(missingThrough);
            Array.ForEach(found, _batch.Enqueue);
        }
    }

    private void SaveMarks(int leastUnsaved)
    {
        List<KeyValuePair<string, Progress>> unsaved;
        lock (_gate)
        {
            unsaved = [.. _streams.Where(stream => stream.Value.UnsavedChanges >= leastUnsaved)];
        }
        foreach (var (stream, progress) in unsaved)
        {
            try
            {
                progress.Marked = progress.Sent;
                // First, so that no mark on the disk ever passes an entry that is not known to be held back.
                if (progress.HeldBackChanges > 0)
                {
                    SentMark.WriteHeldBack(_directory, stream, progress.HeldBack);
                    progress.HeldBackChanges = 0;
                }
                SentMark.Write(_directory, stream, progress.Sent);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // The writer reports the disk. Without the mark, a restart only sends some entries again.
            }
        }
    }

    private sealed class Progress
    {
        public long Sent;
        public long Marked;
        public long Offered;
        public StoredEntry[] Unstored = [];

        /// <summary>The stream's first file, until retention takes it.</summary>
        public Segment? Oldest { get; set; }

        public HashSet<long> SentAhead { get; } = [];

        /// <summary>Entries that <see cref="Sent"/> passes, though they were not sent.</summary>
        public List<SequenceRange> HeldBack { get; set; } = [];

        public int HeldBackChanges { get; set; }

        public long UnsavedChanges => Sent - Marked + HeldBackChanges;

        public long Waiting => Math.Max(0, Offered - Sent - SentAhead.Count);

        public bool HasPassed(long sequence) => sequence <= Sent || SentAhead.Contains(sequence);

        public void SetHeldBack(IEnumerable<SequenceRange> ranges)
        {
            List<SequenceRange> joined = ranges.Joined();
            HeldBackChanges += joined.SequenceEqual(HeldBack) ? 0 : 1;
            HeldBack = joined;
        }

        public void Advance(long through)
        {
            Sent = Math.Max(Sent, through);
            SentAhead.RemoveWhere(sequence => sequence <= Sent);
            while (SentAhead.Remove(Sent + 1))
            {
                Sent++;
            }
        }
    }
}
