using System.IO.Hashing;
using System.Runtime.InteropServices;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Formats.Importing;

/// <summary>
/// Where imported records go. It knows how far each origin has got, so that a file given twice, or again after it grew,
/// counts once.
/// </summary>
internal sealed class ImportTarget(Action<IntervalRecord> emit)
{
    public const string Remedy = "To store it with other settings, use a new --data directory.";
    private readonly Dictionary<(string? OriginHash, string? PlanVersion), DateTime> _reached = [];

    public long Added { get; private set; }

    /// <summary>Stands for the choice of channels: the same file cut into other channels is a new import.</summary>
    public static string PlanVersion(IReadOnlyList<Band> bands)
    {
        double[] numbers =
        [
            .. bands
                .SelectMany(band => band.Channels)
                .SelectMany(channel => new[] { channel.FrequencyHz, channel.BandwidthHz }),
        ];
        uint checksum = Crc32.HashToUInt32(MemoryMarshal.AsBytes(numbers.AsSpan()));
        return $"{checksum:x8}";
    }

    /// <summary>The time of the last observation that is already here.</summary>
    public DateTime? Reached(Source source) =>
        _reached.TryGetValue((source.OriginHash, source.PlanVersion), out var time) ? time : null;

    public void Remember(IntervalRecord record)
    {
        DateTime last = record.LastVisitUtc;
        bool isKnown = Reached(record.Source) >= last;
        if (record.Source.OriginHash is not null && !isKnown)
        {
            _reached[(record.Source.OriginHash, record.Source.PlanVersion)] = last;
        }
    }

    public void Add(IntervalRecord record)
    {
        Remember(record);
        emit(record);
        Added++;
    }
}
