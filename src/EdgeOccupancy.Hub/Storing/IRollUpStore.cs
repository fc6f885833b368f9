using System.Text.Json;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.Hub.Storing;

/// <summary>
/// How far one node's roll-ups have got. It is written last, so whatever a kill or an older hub leaves undone shows as
/// entries that are held and not yet listed here.
/// </summary>
/// <param name="Entries">Those that the roll-ups hold.</param>
internal sealed record RollUpState(List<SequenceRange> Entries)
{
    public static RollUpState Empty { get; } = new([]);

    /// <summary>The start of the latest record then. New ones are looked for there first.</summary>
    public DateTime? LastUtc { get; init; }

    /// <summary>Readers pass over earlier records, of which some may be gone.</summary>
    public DateTime? RecordsFromUtc { get; init; }

    public DateTime? RollUpsFromUtc { get; init; }

    /// <summary>The last request to rebuild that was taken up.</summary>
    public string? Rebuilt { get; init; }

    /// <summary>
    /// Of <see cref="Entries"/>, by the corrections among them. Null is unknown: an older hub leaves this out when it
    /// writes the state.
    /// </summary>
    public List<Move>? Moves { get; init; }

    public List<Reprieve>? Reprieves { get; init; }

    public static RollUpState Parse(string json) =>
        JsonSerializer.Deserialize(json, HubJson.Default.RollUpState) ?? throw new JsonException("It is empty.");

    public string ToJson() => JsonSerializer.Serialize(this, HubJson.Default.RollUpState);

    public bool Holds(FleetEntry entry) => Entries.Holds(entry.Stream, entry.Sequence);

    /// <summary>These are not deleted yet, whatever their dates.</summary>
    public IEnumerable<SequenceRange> Reprieved() => Reprieves?.SelectMany(reprieve => reprieve.Entries) ?? [];

    public bool Covers(Holding holding) =>
        Entries.SequenceEqual(holding.Ranges) || !holding.Ranges.Without(Entries).Any();
}

/// <summary>Records whose time had expired when the hub learned it. That time may be false.</summary>
internal sealed record Reprieve(DateTime UntilUtc, List<SequenceRange> Entries);

/// <summary>Which parts of a roll-up to read beside its head.</summary>
/// <param name="FrequencyHz">With channels: only the chunks that hold it.</param>
internal readonly record struct Parts(
    bool Steps = false,
    bool Records = false,
    bool Channels = false,
    double? FrequencyHz = null
)
{
    public static Parts All => new(Steps: true, Records: true, Channels: true);

    public bool Wants(double lowHz, double highHz) => Channels && !(FrequencyHz < lowHz || FrequencyHz > highHz);
}

/// <summary>Where a store keeps its roll-ups. Only the leading hub writes.</summary>
internal interface IRollUpStore
{
    IReadOnlyDictionary<string, RollUpState> States();

    /// <param name="isFresh">For another process than the hub, whose memory of it may be old.</param>
    RollUpState StateOf(string node, bool isFresh = false);

    /// <summary>Those that start in the period, by node and in order of time.</summary>
    ILookup<string, PackedRollUp> Read(string[] nodes, int spanS, Period period, Parts parts);

    /// <param name="expected">Nothing is written, and it throws, if another hub has moved the node's state on.</param>
    /// <param name="removed">The start and span of those that no longer have any record.</param>
    void Write(
        string node,
        RollUpState expected,
        IReadOnlyList<RollUp> rollUps,
        IReadOnlyList<(DateTime StartUtc, int SpanS)> removed
    );

    void SetState(string node, RollUpState expected, RollUpState state);

    void Remove(string node, Period period);
}
