namespace EdgeOccupancy.Core.Records;

/// <summary>Consecutive entries of one stream, both ends included.</summary>
internal readonly record struct SequenceRange(string Stream, long First, long Last)
{
    public const long HighestSequence = 1_000_000_000_000;

    /// <summary>Ranges come from the network, and a stream names a directory.</summary>
    public bool IsValid() =>
        Stream is { Length: 16 }
        && Stream.All(char.IsAsciiHexDigitLower)
        && First >= 1
        && First <= Last
        && Last <= HighestSequence;

    public long Count() => Last - First + 1;
}

/// <summary>A set of entries, as few ranges in order of stream and sequence.</summary>
internal static class SequenceRanges
{
    public static bool Holds(this List<SequenceRange> ranges, string stream, long sequence) =>
        ranges.Exists(range => range.First <= sequence && sequence <= range.Last && range.Stream == stream);

    public static List<SequenceRange> Joined(this IEnumerable<SequenceRange> ranges)
    {
        List<SequenceRange> joined = [];
        var sorted = ranges.OrderBy(range => range.Stream, StringComparer.Ordinal).ThenBy(range => range.First);
        foreach (SequenceRange range in sorted)
        {
            if (joined is [.., var last] && last.Stream == range.Stream && range.First <= last.Last + 1)
            {
                joined[^1] = last with { Last = Math.Max(last.Last, range.Last) };
            }
            else
            {
                joined.Add(range);
            }
        }
        return joined;
    }

    public static IEnumerable<SequenceRange> Without(
        this IEnumerable<SequenceRange> ranges,
        IEnumerable<SequenceRange> others
    )
    {
        ILookup<string, SequenceRange> cuts = others.Joined().ToLookup(range => range.Stream);
        foreach (SequenceRange range in ranges.Joined())
        {
            long next = range.First;
            var overlapping = cuts[range.Stream].Where(cut => cut.Last >= range.First && cut.First <= range.Last);
            foreach (SequenceRange cut in overlapping)
            {
                if (cut.First > next)
                {
                    yield return new(range.Stream, next, cut.First - 1);
                }
                next = cut.Last + 1;
            }
            if (next <= range.Last)
            {
                yield return range with
                {
                    First = next,
                };
            }
        }
    }
}
