using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Storage;

/// <summary>
/// The only thing that ever deletes records. It deletes whole files, the oldest first, and sent ones before any unsent.
/// </summary>
/// <param name="Keep">Null keeps records of any age.</param>
internal sealed record Retention(TimeSpan? Keep = null, long MostBytes = 4_000_000_000)
{
    /// <param name="trustedNowUtc">
    /// Null while the clock is doubtful: one that had leapt ahead would age everything at once.
    /// </param>
    /// <returns>How many entries went that were never sent.</returns>
    public long Apply(
        StoreDirectory directory,
        string openStream,
        Func<SequenceRange, long> unsentIn,
        DateTime? trustedNowUtc
    )
    {
        var files = directory
            .Streams.SelectMany(stream =>
            {
                List<Segment> segments = Segment.In(directory.StreamPath(stream));
                return segments.Select(
                    (segment, k) =>
                        (
                            Stream: stream,
                            Segment: segment,
                            File: new FileInfo(segment.Path),
                            Next: segments.ElementAtOrDefault(k + 1)
                        )
                );
            })
            .ToList();
        long bytes = files.Sum(each => each.File.Length);
        long lost = 0;
        bool IsOld(Segment segment) => !segment.IsDoubtful && segment.DayUtc?.AddDays(1) < trustedNowUtc - Keep;
        if (bytes <= MostBytes && !files.Exists(each => IsOld(each.Segment)))
        {
            return 0;
        }
        // Corrections are tiny, and place records that may still be here.
        var candidates = files
            .Where(each => each.Segment.DayUtc is not null && (each.Stream != openStream || each.Next is not null))
            .Select(each =>
                (
                    each.Segment,
                    each.File.Length,
                    Unsent: unsentIn(
                        new(
                            each.Stream,
                            each.Segment.FirstSequence,
                            each.Next?.FirstSequence - 1 ?? each.Segment.Read(_ => { }).LastOrDefault()?.Sequence ?? 0
                        )
                    )
                )
            )
            .OrderByDescending(each => IsOld(each.Segment))
            .ThenBy(each => each.Unsent > 0)
            .ThenBy(each => each.Segment.DayUtc)
            .ThenBy(each => each.Segment.FirstSequence)
            .ToList();
        foreach (
            var (segment, length, unsent) in candidates.TakeWhile(each => bytes > MostBytes || IsOld(each.Segment))
        )
        {
            directory.Disk.Delete(segment.Path);
            bytes -= length;
            lost += unsent;
        }
        return lost;
    }
}
