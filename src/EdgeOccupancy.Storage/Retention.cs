using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Storage;

/// <summary>
/// The only thing that ever deletes records. It deletes whole files, the oldest first, and sent ones before any unsent.
/// </summary>
/// <param name="Keep">Null keeps records of any age.</param>
internal sealed record Retention(TimeSpan? Keep = null, long MostBytes = 4_000_000_000)
{
    /// <param name="trustedNowUtc">
    /// From <see cref="Core.Timing.Ageing"/>, and null while the clock is doubtful: one that had leapt ahead would age
    /// everything at once.
    /// </param>
    /// <returns>How many entries went that were never sent, and the size of what is left.</returns>
    public (long Unsent, long LeftBytes) Apply(
        StoreDirectory directory,
        string openStream,
        Func<SequenceRange, long> unsentIn,
        DateTime? trustedNowUtc
    )
    {
        List<StoredFile> files = [.. directory.Streams.SelectMany(stream => FilesOf(directory, stream))];
        long bytes = files.Sum(file => file.LengthBytes);
        bool IsOld(Segment segment) => !segment.IsDoubtful && segment.DayUtc?.AddDays(1) < trustedNowUtc - Keep;
        if (bytes <= MostBytes && !files.Exists(file => IsOld(file.Segment)))
        {
            return (0, bytes);
        }
        var candidates = files
            .Where(file => MayDelete(file, openStream))
            .Select(file => (File: file, Unsent: unsentIn(SequencesOf(file))))
            .OrderByDescending(each => IsOld(each.File.Segment))
            .ThenBy(each => each.Unsent > 0)
            .ThenBy(each => each.File.Segment.DayUtc)
            .ThenBy(each => each.File.Segment.FirstSequence)
            .ToList();
        long lost = 0;
        foreach (var (file, unsent) in candidates)
        {
            if (bytes <= MostBytes && !IsOld(file.Segment))
            {
                break;
            }
            directory.Disk.Delete(file.Segment.Path);
            bytes -= file.LengthBytes;
            lost += unsent;
        }
        return (lost, bytes);
    }

    private static IEnumerable<StoredFile> FilesOf(StoreDirectory directory, string stream)
    {
        List<Segment> segments = Segment.In(directory.StreamPath(stream));
        foreach (var (index, segment) in segments.Index())
        {
            long lengthBytes = new FileInfo(segment.Path).Length;
            yield return new(stream, segment, lengthBytes, Next: segments.ElementAtOrDefault(index + 1));
        }
    }

    private static bool MayDelete(StoredFile file, string openStream)
    {
        // Corrections are tiny, and place records that may still be here.
        bool holdsRecords = file.Segment.DayUtc is not null;
        bool isOpen = file.Stream == openStream && file.Next is null;
        return holdsRecords && !isOpen;
    }

    private static SequenceRange SequencesOf(StoredFile file)
    {
        long? beforeNext = file.Next?.FirstSequence - 1;
        long last = beforeNext ?? file.Segment.Read(_ => { }).LastOrDefault()?.Sequence ?? 0;
        return new(file.Stream, file.Segment.FirstSequence, last);
    }

    private sealed record StoredFile(string Stream, Segment Segment, long LengthBytes, Segment? Next);
}
