using System.Text.Json.Serialization;
using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.Hub.Storing;

/// <summary>
/// Where to look for the records that corrections move by one amount. Other records may lie between them.
/// </summary>
/// <param name="FirstUtc">The earliest of their own stamps.</param>
/// <param name="ByS">Zero for those that a correction only confirms.</param>
internal sealed record Move(
    [property: JsonPropertyName("shelf")] EntryKind Kind,
    DateTime FirstUtc,
    DateTime LastUtc,
    long ByS
)
{
    public static Move Of(FleetEntry entry, PackedRecord placed) =>
        new(entry.Kind, entry.StartUtc, entry.StartUtc, (long)(placed.StartUtc - entry.StartUtc).TotalSeconds);

    /// <summary>One for each kind of entry and amount.</summary>
    public static List<Move> Joined(IEnumerable<Move> moves)
    {
        OrderedDictionary<(EntryKind, long), Move> joined = [];
        foreach (Move move in moves)
        {
            Move other = joined.GetValueOrDefault((move.Kind, move.ByS), move);
            joined[(move.Kind, move.ByS)] = move with
            {
                FirstUtc = UtcTimes.Earlier(move.FirstUtc, other.FirstUtc),
                LastUtc = UtcTimes.Later(move.LastUtc, other.LastUtc),
            };
        }
        return [.. joined.Values];
    }

    public bool MayHold(FleetEntry entry) =>
        entry.Kind == Kind && entry.StartUtc >= FirstUtc && entry.StartUtc <= LastUtc;

    /// <summary>In which their records start by their own stamps.</summary>
    public Period Stamped() => new(FirstUtc, LastUtc.AddSeconds(1));

    /// <summary>In which they really start.</summary>
    public Period Placed() => new(FirstUtc.AddSeconds(ByS), LastUtc.AddSeconds(ByS + 1));
}
