using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Core.Looks;

/// <summary>Adds up the slices in which a channel wider than the receiver's span is measured.</summary>
internal sealed class SliceSum
{
    private int _nextSlice;

    public double Power { get; private set; }

    public bool WasOverloaded { get; private set; }

    /// <returns>True after the last slice, when none was missed.</returns>
    public bool Add(ChannelSlice slice, float power, bool isOverloaded)
    {
        if (slice.Index == 0)
        {
            Power = 0;
            WasOverloaded = false;
            _nextSlice = 0;
        }
        if (slice.Index != _nextSlice)
        {
            return false;
        }
        Power += power;
        WasOverloaded |= isOverloaded;
        _nextSlice++;
        return _nextSlice == slice.Count;
    }

    /// <summary>A slice was missed, so the later ones add up to nothing.</summary>
    public void Abandon() => _nextSlice = 0;
}
