using EdgeOccupancy.Core.Looks;

namespace EdgeOccupancy.Core.Stages.Ghosts;

/// <summary>
/// A group's levels over the noise in one tuning of one round. That is one look in a sweep, and about a hundred in a
/// plan of one hop. NaN stands for a channel that was not seen, or that a mirror image fell on.
/// </summary>
internal sealed class TuningLevels(int channels)
{
    /// <summary>The mean of this many looks is steady to a few tenths of a dB.</summary>
    private const int ManyLooks = 16;

    private readonly float[] _sumsDb = new float[channels];
    private readonly float[] _firstSumsDb = new float[channels];
    private readonly float[] _latestDb = new float[channels];
    private int _looks;
    private double _noiseSumDb;

    public bool IsLong => _looks >= 2 * ManyLooks;

    /// <summary>The mean noise floor. NaN where there was no look.</summary>
    public double NoiseDb => _noiseSumDb / _looks;

    public bool WasOverloaded { get; private set; }

    public float MeanDb(int channel) => _sumsDb[channel] / _looks;

    /// <summary>Of the levels at the two ends of a long dwell.</summary>
    public float LowerEndDb(int channel) => Math.Min(_firstSumsDb[channel] / ManyLooks, _latestDb[channel]);

    public float HigherEndDb(int channel) => Math.Max(_firstSumsDb[channel] / ManyLooks, _latestDb[channel]);

    public void Add(GroupLevels levels, bool isOverloaded)
    {
        _looks++;
        _noiseSumDb += levels.NoiseDb;
        WasOverloaded |= isOverloaded;
        float newShare = 1f / Math.Min(_looks, ManyLooks / 2);
        for (int channel = 0; channel < channels; channel++)
        {
            // A mirror image is known look by look, and needs no finding that would outlast it.
            float levelDb = levels.Has(channel, Mark.Mirror)
                ? float.NaN
                : levels.FlattenedDb[channel] - (float)levels.NoiseDb;
            _sumsDb[channel] += levelDb;
            _latestDb[channel] += newShare * (levelDb - _latestDb[channel]);
        }
        if (_looks == ManyLooks)
        {
            _sumsDb.AsSpan().CopyTo(_firstSumsDb);
        }
    }

    public void Clear()
    {
        _looks = 0;
        _noiseSumDb = 0;
        WasOverloaded = false;
        Array.Clear(_sumsDb);
        Array.Clear(_latestDb);
    }
}
