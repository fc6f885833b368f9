using EdgeOccupancy.Core.Looks;

namespace EdgeOccupancy.Core.Stages.Ghosts;

/// <summary>Holds copies of the latest looks, one group to a copy, and hands them on in their order.</summary>
/// <param name="depth">How many it holds of each group.</param>
internal sealed class DelayLine(Layout layout, int depth, Action<Look> handOn)
{
    private readonly Queue<Look> _held = new(depth * layout.Groups.Count);
    private readonly Stack<Look>[] _spare = [.. layout.Groups.Select(group => Copies(group, depth))];

    public void Add(Look look, GroupLevels levels)
    {
        Stack<Look> spare = _spare[levels.Group.Index];
        while (spare.Count == 0)
        {
            HandOnOldest();
        }
        Look copy = spare.Pop();
        Copy(look, copy);
        Copy(levels, copy.Groups[0]);
        _held.Enqueue(copy);
    }

    public void Flush()
    {
        while (_held.Count > 0)
        {
            HandOnOldest();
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

    private void HandOnOldest()
    {
        Look look = _held.Dequeue();
        handOn(look);
        _spare[look.Groups[0].Group.Index].Push(look);
    }
}
