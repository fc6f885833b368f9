using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.Hub.Storing;

/// <summary>
/// One node's records as they stood when it was made: an analysis reads them several times, while more arrive.
/// </summary>
/// <param name="state">Of its roll-ups, if that is at hand.</param>
internal sealed class FleetReader(IFleetStore store, string node, Holding holding, RollUpState? state = null)
    : IRecordSource
{
    private static readonly EntryKind[] RecordKinds = [EntryKind.Doubtful, EntryKind.Trusted];

    /// <summary>New entries are nearly always the latest, so the search goes further back only when it must.</summary>
    private static readonly TimeSpan[] Reaches = [TimeSpan.Zero, TimeSpan.FromDays(2), TimeSpan.FromDays(60)];

    public Holding Holding => holding;

    public Corrections Corrections => field ??= new(CorrectionEntries.Select(entry => entry.Bytes));

    public FleetEntry[] CorrectionEntries => field ??= [.. All(EntryKind.Corrections)];

    /// <summary>Where the records lie that corrections apply to.</summary>
    public List<Move> Moves => field ??= FindMoves();

    public static FleetReader Open(IFleetStore store, string node)
    {
        Holding? holding = store.HoldingOf(Topics.ParseNodeId(node));
        if (holding is null)
        {
            string advice = Spelling.Nearest(node, store.Holdings().Keys) is { } near
                ? $"Did you mean {near}?"
                : "Check the id, or wait for the node's first interval to end.";
            throw new InputException($"The hub holds no records of \"{node}\". {advice}");
        }
        return new(store, node, holding);
    }

    public static PackedRecord Pack(FleetEntry entry) => new(entry.StartUtc, entry.DurationS, entry.Bytes);

    public Site? LatestSite() => holding.Site;

    public IEnumerable<PackedRecord> Records(DateTime? fromUtc = null, DateTime? toUtc = null) =>
        Placed(new(fromUtc ?? DateTime.MinValue, toUtc ?? DateTime.MaxValue)).Select(each => each.Packed);

    /// <summary>The entries of the records that really start in a period.</summary>
    public List<SequenceRange> RangesIn(Period period) => Placed(period).Select(each => each.Entry.Range).Joined();

    /// <summary>By their own stamps, with no correction.</summary>
    public IEnumerable<FleetEntry> Entries(EntryKind kind, DateTime fromUtc, DateTime toUtc) =>
        holding.Kinds.Contains(kind)
            ? store
                .Entries(node, kind, fromUtc, toUtc)
                .Where(entry => holding.Ranges.Holds(entry.Stream, entry.Sequence))
            : [];

    public IEnumerable<FleetEntry> All(EntryKind kind) => Entries(kind, DateTime.MinValue, DateTime.MaxValue);

    /// <summary>The records that the roll-ups lack, by their own stamps.</summary>
    public IEnumerable<FleetEntry> NewSince(RollUpState rolled)
    {
        List<SequenceRange> missing = [.. holding.Ranges.Without(rolled.Entries)];
        bool IsNew(FleetEntry entry) => missing.Holds(entry.Stream, entry.Sequence);
        long unfound = missing.Sum(range => range.Count()) - CorrectionEntries.Count(IsNew);
        DateTime[] startsUtc = rolled.LastUtc is { } lastUtc ? [.. Reaches.Select(reach => lastUtc - reach)] : [];
        DateTime toUtc = DateTime.MaxValue;
        foreach (DateTime fromUtc in startsUtc.Append(DateTime.MinValue))
        {
            foreach (EntryKind kind in RecordKinds)
            {
                foreach (FleetEntry entry in unfound > 0 ? Entries(kind, fromUtc, toUtc).Where(IsNew) : [])
                {
                    unfound--;
                    yield return entry;
                }
            }
            toUtc = fromUtc;
        }
    }

    /// <summary>The kinds of which a correction that the roll-ups lack may have moved any record.</summary>
    public EntryKind[] UnsettledSince(RollUpState rolled)
    {
        static string? BootOf(FleetEntry entry) => (EntryCodec.TryDecode(entry.Bytes) as ClockCorrection)?.BootId;
        HashSet<string?> boots = [.. CorrectionEntries.Where(entry => !rolled.Holds(entry)).Select(BootOf)];
        FleetEntry[] ofBoots =
            boots.Count == 0 ? [] : Array.FindAll(CorrectionEntries, entry => boots.Contains(BootOf(entry)));
        Corrections now = new(ofBoots.Select(entry => entry.Bytes));
        Corrections before = new(ofBoots.Where(rolled.Holds).Select(entry => entry.Bytes));
        return Array.FindAll(RecordKinds, kind => MayMove(now, kind) || MayMove(before, kind));
    }

    /// <summary>The record at its true time. It is decoded only if a correction may apply.</summary>
    public PackedRecord Place(FleetEntry entry) =>
        MayMove(Corrections, entry.Kind) ? Corrections.Apply(Pack(entry)) : Pack(entry);

    private static bool MayMove(Corrections corrections, EntryKind kind) =>
        corrections.MayMove(kind == EntryKind.Doubtful);

    private static IEnumerable<(FleetEntry Entry, PackedRecord Packed)> Merge(
        IEnumerable<(FleetEntry Entry, PackedRecord)> first,
        IEnumerable<(FleetEntry Entry, PackedRecord)> second
    )
    {
        using var left = first.GetEnumerator();
        using var right = second.GetEnumerator();
        bool hasLeft = left.MoveNext();
        bool hasRight = right.MoveNext();
        while (hasLeft || hasRight)
        {
            bool isLeftNext =
                hasLeft && (!hasRight || FleetEntry.Order.Compare(left.Current.Entry, right.Current.Entry) <= 0);
            if (isLeftNext)
            {
                yield return left.Current;
                hasLeft = left.MoveNext();
            }
            else
            {
                yield return right.Current;
                hasRight = right.MoveNext();
            }
        }
    }

    private IEnumerable<(FleetEntry Entry, PackedRecord Packed)> Placed(Period period)
    {
        IEnumerable<(FleetEntry, PackedRecord)> Staying(EntryKind kind) =>
            from entry in Entries(kind, period.StartUtc, period.EndUtc)
            let packed = Moves.Exists(move => move.MayHold(entry)) ? Place(entry) : Pack(entry)
            where packed.StartUtc == entry.StartUtc
            select (entry, packed);
        List<(FleetEntry Entry, PackedRecord)> arriving =
        [
            .. Moves
                .Where(move => move.ByS != 0)
                .SelectMany(move => MovedInto(period, move))
                .OrderBy(each => each.Entry, FleetEntry.Order),
        ];
        return Merge(Merge(Staying(EntryKind.Trusted), Staying(EntryKind.Doubtful)), arriving);
    }

    private IEnumerable<(FleetEntry Entry, PackedRecord Packed)> MovedInto(Period period, Move move)
    {
        Period wanted = move.Placed().Within(period);
        if (wanted.DurationS <= 0)
        {
            return [];
        }
        DateTime fromUtc = wanted.StartUtc.AddSeconds(-move.ByS);
        DateTime toUtc = wanted.EndUtc.AddSeconds(-move.ByS);
        return from entry in Entries(move.Kind, fromUtc, toUtc)
            let packed = Place(entry)
            where packed.StartUtc == entry.StartUtc.AddSeconds(move.ByS)
            select (entry with { StartUtc = packed.StartUtc }, packed);
    }

    /// <summary>
    /// Only a record's content tells whether a correction applies to it. So what the roll-ups have noted is taken over,
    /// and only the rest is decoded.
    /// </summary>
    private List<Move> FindMoves()
    {
        if (!holding.Kinds.Contains(EntryKind.Corrections))
        {
            return [];
        }
        RollUpState rolled = state ?? store.RollUps.StateOf(node);
        // A state that is newer than the holding may go by a correction that this reader lacks.
        List<Move>? noted = rolled.Entries.Without(holding.Ranges).Any() ? null : rolled.Moves;
        if (noted is not null && rolled.Covers(holding))
        {
            return noted;
        }
        EntryKind[] movable = Array.FindAll(RecordKinds, kind => MayMove(Corrections, kind));
        EntryKind[] unknown = noted is null ? movable : [.. movable.Intersect(UnsettledSince(rolled))];
        EntryKind[] known = [.. movable.Except(unknown)];
        IEnumerable<FleetEntry> added = known is [] ? [] : NewSince(rolled).Where(entry => known.Contains(entry.Kind));
        IEnumerable<Move> found =
            from entry in unknown.SelectMany(All).Concat(added)
            let placed = Place(entry)
            where placed.Correction is not null
            select Move.Of(entry, placed);
        return Move.Joined(found.Concat(noted?.Where(move => known.Contains(move.Kind)) ?? []));
    }
}
