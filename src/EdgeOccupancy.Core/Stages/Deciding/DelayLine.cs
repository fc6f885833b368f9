using EdgeOccupancy.Core.Looks;

namespace EdgeOccupancy.Core.Stages.Deciding;

/// <summary>
/// Holds copies of the latest levels and marks, one group to a copy, and hands on in their order those of groups that are swept
/// together. Groups that come often must not push the others out early.
/// </summary>
/// <param name="depth">How many it holds of each group.</param>
internal sealed class DelayLine(Layout layout, int depth, Action<Look, GroupLevels> handOn)
{
    private readonly Dictionary<double, Queue<Look>> _heldByNeedS = layout
        .Groups.CountBy(group => group.NeedS)
        .ToDictionary(each => each.Key, each => new Queue<Look>(depth * each.Value));
    private readonly Stack<Look>[] _spare = [.. layout.Groups.Select(group => Copies(group, depth))];

    public void Add(Look look, GroupLevels levels)
    {
        Queue<Look> held = _heldByNeedS[levels.Group.NeedS];
        Stack<Look> spare = _spare[levels.Group.Index];
        while (spare.Count == 0)
        {
            HandOnOldest(held);
        }
        Look copy = spare.Pop();
        Copy(look, copy);
        Copy(levels, copy.Groups[0]);
        held.Enqueue(copy);
    }

    public void Flush()
    {
        foreach (Queue<Look> held in _heldByNeedS.Values)
        {
            while (held.Count > 0)
            {
                HandOnOldest(held);
            }
        }
    }

    private static Stack<Look> Copies(RecordedGroup group, int count)
    {
        Look NewCopy(int _)
        {
            GroupLevels levels = new(group);
            levels.CalibratedDb = new float[levels.LevelsDb.Length];
            return new([levels]);
        }
        return new(Enumerable.Range(0, count).Select(NewCopy));
    }

    private static void Copy(Look from, Look to)
    {
        to.Time = from.Time;
        to.Visit = from.Visit;
        to.Header = from.Header;
        to.Flags = from.Flags;
        to.DwellS = from.DwellS;
        to.IsOverloaded = from.IsOverloaded;
    }

    private static void Copy(GroupLevels from, GroupLevels to)
    {
        to.IsObserved = from.IsObserved;
        to.TellsSpill = from.TellsSpill;
        to.NoiseDb = from.NoiseDb;
        to.NoiseOffsetDb = from.NoiseOffsetDb;
        to.IsFloorCrowded = from.IsFloorCrowded;
        from.FlattenedDb.AsSpan().CopyTo(to.FlattenedDb);
        from.CalibratedDb.AsSpan().CopyTo(to.CalibratedDb);
        from.Marks.AsSpan().CopyTo(to.Marks);
    }

    private void HandOnOldest(Queue<Look> held)
    {
        Look look = held.Dequeue();
        handOn(look, look.Groups[0]);
        _spare[look.Groups[0].Group.Index].Push(look);
    }
}
