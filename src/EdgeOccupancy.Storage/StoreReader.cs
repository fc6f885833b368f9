using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Storage;

/// <summary>
/// Reads a data directory without writing or locking, so it works beside a running node and on a read-only card.
/// </summary>
internal sealed class StoreReader : IRecordSource
{
    private readonly List<Segment> _segments;
    private readonly Corrections _corrections;
    private readonly HashSet<string> _warned = [];
    private readonly Action<string> _warn;

    public StoreReader(string path, Action<string> warn)
    {
        StoreDirectory directory = new(path);
        if (!directory.HoldsStore)
        {
            throw new InputException(
                $"{path} holds no records. Give the node's data_dir, or a directory filled by `edgeocc analyze --data`."
            );
        }
        directory.ReadManifest();
        _warn = warn;
        _segments = [.. directory.Streams.SelectMany(stream => Segment.In(directory.StreamPath(stream)))];
        var correctionFiles = _segments.Where(segment => segment.Label == Segment.Corrections);
        _corrections = new(correctionFiles.SelectMany(segment => segment.Read(WarnOnce)).Select(entry => entry.Bytes));
    }

    /// <summary>One day is in memory at a time.</summary>
    public IEnumerable<PackedRecord> Records(DateTime? fromUtc = null, DateTime? toUtc = null)
    {
        DateTime from = fromUtc ?? DateTime.MinValue;
        DateTime to = toUtc ?? DateTime.MaxValue;
        IGrouping<DateTime, Segment>[] days =
        [
            .. _segments
                .SelectMany(DaysOf, (segment, day) => (segment, day))
                .Where(each => each.day >= from.Date && each.day < to)
                .GroupBy(each => each.day, each => each.segment)
                .OrderBy(day => day.Key),
        ];
        return days.SelectMany(day =>
            day.SelectMany(Read)
                .Where(record => record.StartUtc.Date == day.Key && record.StartUtc >= from && record.StartUtc < to)
                .OrderBy(record => record.StartUtc)
        );
    }

    /// <summary>Records and corrections as they are stored.</summary>
    public IEnumerable<byte[]> Entries() =>
        _segments.SelectMany(segment => segment.Read(WarnOnce)).Select(entry => entry.Bytes);

    public Site? LatestSite() => Latest()?.Site;

    /// <summary>Null when the store is empty.</summary>
    public IntervalRecord? Latest()
    {
        var newestDayFirst = _segments
            .GroupBy(segment => segment.DayUtc)
            .Where(day => day.Key is not null)
            .OrderByDescending(day => day.Key);
        IntervalRecord? latest = null;
        foreach (var day in newestDayFirst)
        {
            // A correction may have moved the records of a later day to before this one.
            if (latest?.StartUtc.Date > day.Key)
            {
                break;
            }
            latest = new[] { latest, LatestOfDay(day) }.MaxBy(record => record?.LastVisitUtc);
        }
        return latest;
    }

    private IntervalRecord? LatestOfDay(IEnumerable<Segment> day)
    {
        var streams = day.GroupBy(segment => Path.GetDirectoryName(segment.Path));
        var lastRecords = streams.Select(stream => Read(stream.Last()).LastOrDefault()?.TryUnpack());
        return lastRecords.MaxBy(record => record?.LastVisitUtc);
    }

    private bool MayMove(Segment segment) => segment.DayUtc is not null && _corrections.MayMove(segment.IsDoubtful);

    private IEnumerable<DateTime> DaysOf(Segment segment)
    {
        if (MayMove(segment))
        {
            return Read(segment).Select(record => record.StartUtc.Date).Distinct();
        }
        return segment.DayUtc is { } day ? [day] : [];
    }

    private IEnumerable<PackedRecord> Read(Segment segment) =>
        segment
            .Read(WarnOnce)
            .Select(entry =>
            {
                PackedRecord packed = new(entry.StartUtc, entry.DurationS, entry.Bytes);
                return MayMove(segment) ? _corrections.Apply(packed) : packed;
            });

    private void WarnOnce(string message)
    {
        if (_warned.Add(message))
        {
            _warn(message);
        }
    }
}
