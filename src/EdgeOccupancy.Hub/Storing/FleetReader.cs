namespace EdgeOccupancy.Hub.Storing;

/// <summary>
/// One node's records as they stood when it was made: an analysis reads them several times, while more arrive.
/// </summary>
internal sealed class FleetReader(IFleetStore store, string node, Holding holding) : IRecordSource
{
    public Holding Holding => holding;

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

    public Site? LatestSite() => holding.Site;

    public IEnumerable<PackedRecord> Records(DateTime? fromUtc = null, DateTime? toUtc = null)
    {
        DateTime from = fromUtc ?? DateTime.MinValue;
        DateTime to = toUtc ?? DateTime.MaxValue;
        Corrections corrections = new(AllCorrections().Select(entry => entry.Bytes));
        // Each record that a correction applies to is found first, wherever it lies, and only those of the period are
        // kept in memory.
        HashSet<(string, long)> corrected = [];
        List<(FleetEntry Entry, PackedRecord Packed)> placed = [];
        IEnumerable<FleetEntry> movable = new[] { Shelf.Trusted, Shelf.Doubtful }
            .Where(shelf => corrections.MayMove(shelf == Shelf.Doubtful))
            .SelectMany(shelf => Entries(shelf, DateTime.MinValue, DateTime.MaxValue));
        foreach (FleetEntry entry in movable)
        {
            if (corrections.Apply(Pack(entry)) is not { Correction: not null } packed)
            {
                continue;
            }
            bool isNew = corrected.Add((entry.Stream, entry.Sequence));
            if (isNew && packed.StartUtc >= from && packed.StartUtc < to)
            {
                placed.Add((entry with { StartUtc = packed.StartUtc }, packed));
            }
        }
        IEnumerable<(FleetEntry, PackedRecord)> Unmoved(Shelf shelf) =>
            Entries(shelf, from, to)
                .Where(entry => !corrected.Contains((entry.Stream, entry.Sequence)))
                .Select(entry => (entry, Pack(entry)));
        var unmoved = Merge(Unmoved(Shelf.Trusted), Unmoved(Shelf.Doubtful));
        var moved = placed.OrderBy(each => each.Entry, FleetEntry.Order);
        return Merge(unmoved, moved).Select(each => each.Packed);
    }

    public IEnumerable<FleetEntry> AllCorrections() => Entries(Shelf.Corrections, DateTime.MinValue, DateTime.MaxValue);

    public static PackedRecord Pack(FleetEntry entry) => new(entry.StartUtc, entry.DurationS, entry.Bytes);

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

    /// <summary>By their own stamps, with no correction.</summary>
    public IEnumerable<FleetEntry> Entries(Shelf shelf, DateTime fromUtc, DateTime toUtc) =>
        holding.Shelves.Contains(shelf)
            ? store
                .Entries(node, shelf, fromUtc, toUtc)
                .Where(entry => holding.Ranges.Holds(entry.Stream, entry.Sequence))
            : [];
}
