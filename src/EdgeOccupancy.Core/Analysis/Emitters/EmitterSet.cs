namespace EdgeOccupancy.Core.Analysis.Emitters;

/// <summary>Emitters in about the order of their frequencies. One that is like a known one is added to that.</summary>
internal sealed class EmitterSet
{
    /// <summary>Centres move a little as they are refined, so a search goes this far past the nearest.</summary>
    private const int Reach = 8;

    private static readonly Comparer<EmitterSum> ByFrequency = Comparer<EmitterSum>.Create(
        (a, b) => a.FrequencyHz.CompareTo(b.FrequencyHz)
    );

    private readonly List<EmitterSum> _emitters = [];

    public IReadOnlyList<EmitterSum> All => _emitters;

    /// <returns>The emitter that it is now part of, which may be itself.</returns>
    public EmitterSum Add(EmitterSum seen)
    {
        int place = PlaceOf(seen);
        if (Nearest(seen, place, seen.IsLike) is { } known)
        {
            known.Add(seen);
            return known;
        }
        _emitters.Insert(place, seen);
        return seen;
    }

    /// <summary>Joins those that have turned out to be one, now that each is measured as well as it will be.</summary>
    public void Settle()
    {
        EmitterSum[] bestFirst = [.. _emitters.OrderByDescending(each => each.Looks)];
        _emitters.Clear();
        foreach (EmitterSum each in bestFirst)
        {
            if (Nearest(each, PlaceOf(each), each.IsFragmentOf) is { } whole)
            {
                whole.Add(each);
            }
            else
            {
                Add(each);
            }
        }
        _emitters.Sort(ByFrequency);
    }

    private int PlaceOf(EmitterSum seen)
    {
        int found = _emitters.BinarySearch(seen, ByFrequency);
        return found < 0 ? ~found : found;
    }

    private EmitterSum? Nearest(EmitterSum seen, int place, Func<EmitterSum, bool> fits) =>
        _emitters[Math.Max(0, place - Reach)..Math.Min(_emitters.Count, place + Reach)]
            .Where(fits)
            .MinBy(each => Math.Abs(each.FrequencyHz - seen.FrequencyHz));
}
