namespace EdgeOccupancy.Core.Stages.Emitters;

/// <summary>
/// Which channels of a group were in use in up to 128 looks, spread evenly over the interval. They show whether two
/// channels come and go together. When the room is used up, every other look is dropped.
/// </summary>
internal sealed class BusySamples(int channels)
{
    private const int Room = 128;

    private readonly UInt128[] _bits = new UInt128[channels];
    private long _looks;
    private long _looksApart = 1;

    /// <summary>The bit of the current look. It is 0 if that look is not kept.</summary>
    private UInt128 _current;

    public void BeginLook()
    {
        if (_looks == Room * _looksApart)
        {
            DropEveryOther();
        }
        _current = _looks % _looksApart == 0 ? UInt128.One << (int)(_looks / _looksApart) : UInt128.Zero;
        _looks++;
    }

    public void MarkBusy(int channel) => _bits[channel] |= _current;

    public int Count(int channel) => (int)UInt128.PopCount(_bits[channel]);

    /// <summary>In how many of the looks one channel was in use, and the other was not.</summary>
    public int CountWithout(int channel, int other) => (int)UInt128.PopCount(_bits[channel] & ~_bits[other]);

    public void Clear()
    {
        Array.Clear(_bits);
        _looks = 0;
        _looksApart = 1;
    }

    private void DropEveryOther()
    {
        _looksApart *= 2;
        foreach (ref UInt128 bits in _bits.AsSpan())
        {
            UInt128 kept = UInt128.Zero;
            for (int place = 0; place < Room / 2 && bits != UInt128.Zero; place++)
            {
                kept |= ((bits >> (2 * place)) & UInt128.One) << place;
            }
            bits = kept;
        }
    }
}
