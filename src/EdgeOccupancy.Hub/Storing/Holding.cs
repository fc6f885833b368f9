using System.Text.Json;
using System.Text.Json.Serialization;

namespace EdgeOccupancy.Hub.Storing;

/// <summary>A band as the latest records have it.</summary>
internal sealed record SeenBand(string Name, long FirstHz, long LastHz, DateTime LastUtc);

/// <summary>
/// What is stored of one node, so that neither a repeat nor the fleet table needs a look at its records.
/// </summary>
/// <param name="CoveredUnixS">The seconds of about the last day in which any band was covered.</param>
internal sealed record Holding(
    List<SequenceRange> Ranges,
    [property: JsonPropertyName("shelves")] List<EntryKind> Kinds,
    List<SeenBand> Bands,
    List<SequenceRange> CoveredUnixS
)
{
    private const int DayS = 86_400;
    private const int MostBands = 200;

    /// <summary>One record from a clock that ran ahead must not be the latest for years.</summary>
    public static TimeSpan MostAhead => TimeSpan.FromHours(1);

    public static Holding Empty => new([], [], [], []);

    public DateTime? FirstUtc { get; init; }

    /// <summary>The start of the latest record.</summary>
    public DateTime? LastUtc { get; init; }

    public int IntervalS { get; init; }

    public Site? Site { get; init; }

    public static Holding Parse(string json) =>
        JsonSerializer.Deserialize(json, HubJson.Default.Holding) ?? throw new JsonException("It is empty.");

    public string ToJson() => JsonSerializer.Serialize(this, HubJson.Default.Holding);

    public Holding Inheriting(Holding other) =>
        (LastUtc >= other.LastUtc ? this : other) with
        {
            Ranges = Ranges.Concat(other.Ranges).Joined(),
            Kinds = [.. Kinds.Union(other.Kinds)],
            FirstUtc = new[] { FirstUtc, other.FirstUtc }.Min(),
        };

    public bool Holds(Arrival arrival) => Ranges.Holds(arrival.Entry.Id.Stream, arrival.Entry.Id.Sequence);

    /// <summary>
    /// Of the last 24 hours, or of the time since the first record. The interval that is still open does not count.
    /// </summary>
    public double CoveredPct(DateTime nowUtc)
    {
        if (FirstUtc is not { } first || LastUtc is not { } last)
        {
            return double.NaN;
        }
        long toS = Math.Max(UtcTime.UnixS(last) + IntervalS, UtcTime.UnixS(nowUtc) - IntervalS);
        long fromS = Math.Max(UtcTime.UnixS(first), toS - DayS);
        long OverlapS(SequenceRange range) => Math.Max(0, Math.Min(range.Last + 1, toS) - Math.Max(range.First, fromS));
        return 100.0 * CoveredUnixS.Sum(OverlapS) / Math.Max(1, toS - fromS);
    }

    public Holding With(Arrival arrival, DateTime nowUtc)
    {
        var (_, stream, sequence) = arrival.Entry.Id;
        Holding held = this with
        {
            Ranges = Ranges.Append(new(stream, sequence, sequence)).Joined(),
            Kinds = [.. Kinds.Union([arrival.Stored.Kind])],
        };
        if (arrival.Entry is not IntervalRecord record || record.StartUtc > nowUtc + MostAhead)
        {
            return held with { Site = Site ?? (arrival.Entry as IntervalRecord)?.Site };
        }
        bool isLatest = LastUtc is null || record.StartUtc >= LastUtc;
        DateTime lastUtc = isLatest ? record.StartUtc : LastUtc!.Value;
        long fromS = UtcTime.UnixS(record.StartUtc) + (long)record.Hops.Min(hop => hop.FirstVisitS);
        long coveredS = (long)Math.Round(record.Hops.Average(hop => hop.CoveredS));
        SeenBand band = new(
            record.Band.Name,
            record.Hops.Min(hop => hop.Channels[0].FrequencyHz),
            record.Hops.Max(hop => hop.Channels[^1].FrequencyHz),
            record.StartUtc
        );
        var latestBands = Bands.Append(band).OrderByDescending(each => each.LastUtc).DistinctBy(each => each.Name);
        long dayAgoS = UtcTime.UnixS(lastUtc) - DayS;
        var covered = CoveredUnixS
            .Append(new("", fromS, fromS + coveredS - 1))
            .Where(range => range.Count() > 0 && range.Last > dayAgoS);
        DateTime fromUtc = UtcTime.FromUnixS(fromS);
        return held with
        {
            FirstUtc = FirstUtc < fromUtc ? FirstUtc : fromUtc,
            LastUtc = lastUtc,
            IntervalS = isLatest ? record.DurationS : IntervalS,
            Site = isLatest ? record.Site : Site,
            Bands = [.. latestBands.Take(MostBands)],
            CoveredUnixS = covered.Joined(),
        };
    }
}
