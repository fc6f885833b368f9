using System.Text.Json;

namespace EdgeOccupancy.Hub.Storing;

/// <summary>A band as the latest records have it.</summary>
internal sealed record SeenBand(string Name, long FirstHz, long LastHz, DateTime LastUtc);

/// <summary>
/// What is stored of one node, so that neither a repeat nor the fleet table needs a look at its records.
/// </summary>
/// <param name="CoveredUnixS">The seconds of about the last day in which any band was covered.</param>
internal sealed record Holding(
    List<SequenceRange> Ranges,
    List<Shelf> Shelves,
    List<SeenBand> Bands,
    List<SequenceRange> CoveredUnixS
)
{
    private const int DayS = 86_400;
    private const int MostBands = 200;

    public static Holding Empty => new([], [], [], []);

    public DateTime? FirstUtc { get; init; }

    /// <summary>The start of the latest record.</summary>
    public DateTime? LastUtc { get; init; }

    public int IntervalS { get; init; }

    public Site? Site { get; init; }

    public static Holding Parse(string json) =>
        JsonSerializer.Deserialize(json, HubJson.Default.Holding) ?? throw new JsonException("It is empty.");

    public string ToJson() => JsonSerializer.Serialize(this, HubJson.Default.Holding);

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
        return 100.0
            * CoveredUnixS.Sum(range => Math.Max(0, Math.Min(range.Last + 1, toS) - Math.Max(range.First, fromS)))
            / Math.Max(1, toS - fromS);
    }

    public Holding With(Arrival arrival, DateTime nowUtc)
    {
        var (_, stream, sequence) = arrival.Entry.Id;
        Holding held = this with
        {
            Ranges = Ranges.Append(new(stream, sequence, sequence)).Joined(),
            Shelves = [.. Shelves.Union([arrival.Stored.Shelf])],
        };
        // One record from a clock that ran ahead must not be the latest for years.
        if (arrival.Entry is not IntervalRecord record || record.StartUtc > nowUtc.AddHours(1))
        {
            return held with { Site = Site ?? (arrival.Entry as IntervalRecord)?.Site };
        }
        bool isLatest = !(record.StartUtc < LastUtc);
        DateTime lastUtc = isLatest ? record.StartUtc : LastUtc!.Value;
        long fromS = UtcTime.UnixS(record.StartUtc) + (long)record.Hops.Min(hop => hop.FirstVisitS);
        long coveredS = (long)Math.Round(record.Hops.Average(hop => hop.CoveredS));
        SeenBand band = new(
            record.Band.Name,
            record.Hops.Min(hop => hop.Channels[0].FrequencyHz),
            record.Hops.Max(hop => hop.Channels[^1].FrequencyHz),
            record.StartUtc
        );
        return held with
        {
            FirstUtc = FirstUtc < UtcTime.FromUnixS(fromS) ? FirstUtc : UtcTime.FromUnixS(fromS),
            LastUtc = lastUtc,
            IntervalS = isLatest ? record.DurationS : IntervalS,
            Site = isLatest ? record.Site : Site,
            Bands =
            [
                .. Bands
                    .Append(band)
                    .OrderByDescending(each => each.LastUtc)
                    .DistinctBy(each => each.Name)
                    .Take(MostBands),
            ],
            CoveredUnixS = CoveredUnixS
                .Append(new("", fromS, fromS + coveredS - 1))
                .Where(range => range.Count() > 0 && range.Last > UtcTime.UnixS(lastUtc) - DayS)
                .Joined(),
        };
    }
}
