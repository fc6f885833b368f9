using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Records.Encoding;

namespace EdgeOccupancy.Storage;

/// <summary>Reads a data directory without writing or locking, so it works beside a running node and on a read-only card.</summary>
internal sealed class StoreReader
{
    private readonly List<Segment> _segments;
    private readonly Dictionary<string, ClockCorrection> _corrections = [];
    private readonly HashSet<string> _warned = [];
    private readonly Action<string> _warn;

    public StoreReader(string path, Action<string> warn)
    {
        StoreDirectory directory = new(path);
        if (!directory.HoldsStore)
        {
            throw new InputException($"{path} holds no records. Give the node's data_dir, or a directory filled by `edgeocc analyze --data`.");
        }
        directory.ReadManifest();
        _warn = warn;
        _segments = [.. directory.Streams.SelectMany(stream => Segment.In(directory.StreamPath(stream)))];
        foreach (StoredEntry entry in _segments.Where(segment => segment.Label == Segment.Corrections).SelectMany(segment => segment.Read(WarnOnce)))
        {
            if (EntryCodec.Decode(entry.Bytes) is ClockCorrection correction)
            {
                ClockCorrection other = _corrections.GetValueOrDefault(correction.BootId, correction);
                // A trusted time is never given up for a later doubtful one.
                _corrections[correction.BootId] = ((other.Trusted, other.MadeAtS).CompareTo((correction.Trusted, correction.MadeAtS)) > 0 ? other : correction) with
                {
                    Overrules = other.Overrules || correction.Overrules,
                };
            }
        }
    }

    /// <summary>The records whose intervals start in the period, in order of time, with clock corrections applied. One day is in memory at a time.</summary>
    public IEnumerable<PackedRecord> Records(DateTime? fromUtc = null, DateTime? toUtc = null)
    {
        DateTime from = fromUtc ?? DateTime.MinValue, to = toUtc ?? DateTime.MaxValue;
        IGrouping<DateTime, Segment>[] days =
        [
            .. _segments.SelectMany(DaysOf, (segment, day) => (segment, day))
                .Where(each => each.day >= from.Date && each.day < to)
                .GroupBy(each => each.day, each => each.segment)
                .OrderBy(day => day.Key),
        ];
        return days.SelectMany(day => day
            .SelectMany(Read)
            .Where(record => record.StartUtc.Date == day.Key && record.StartUtc >= from && record.StartUtc < to)
            .OrderBy(record => record.StartUtc));
    }

    /// <summary>Null when the store is empty.</summary>
    public IntervalRecord? Latest() => _segments.Where(segment => segment.DayUtc is not null).GroupBy(segment => segment.DayUtc).OrderByDescending(day => day.Key)
        .Select(day => day.GroupBy(segment => Path.GetDirectoryName(segment.Path)).Select(stream => Read(stream.Last()).LastOrDefault()?.Unpack()).MaxBy(record => record?.LastVisitUtc))
        .FirstOrDefault(record => record is not null);

    private bool MayMove(Segment segment) => segment.DayUtc is not null && (segment.IsDoubtful ? _corrections.Count > 0 : _corrections.Values.Any(correction => correction.Overrules));

    private IEnumerable<DateTime> DaysOf(Segment segment) =>
        MayMove(segment) ? Read(segment).Select(record => record.StartUtc.Date).Distinct()
        : segment.DayUtc is { } day ? [day]
        : [];

    private IEnumerable<PackedRecord> Read(Segment segment) => segment.Read(WarnOnce).Select(entry =>
    {
        PackedRecord packed = new(entry.StartUtc, entry.DurationS, entry.Bytes);
        return MayMove(segment) && packed.Unpack() is { Clock.BootId: { } boot } record && _corrections.TryGetValue(boot, out var correction) && correction.AppliesTo(record)
            ? packed with { StartUtc = record.CorrectedBy(correction).StartUtc, Correction = correction }
            : packed;
    });

    private void WarnOnce(string message)
    {
        if (_warned.Add(message))
        {
            _warn(message);
        }
    }
}
