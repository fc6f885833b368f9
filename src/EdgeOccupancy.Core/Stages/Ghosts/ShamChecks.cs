using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Looks;

namespace EdgeOccupancy.Core.Stages.Ghosts;

/// <summary>
/// Picks some of a group's measuring looks, at random times, and takes each three in a row for a check in which the
/// gain did not change. That costs no time. In a sweep it picks nearly every look.
/// </summary>
internal sealed class ShamChecks(int channels)
{
    /// <summary>On average they are then as far apart as the looks of a check with the slowest change of gain.</summary>
    private const double LongestSpacingS = 0.2;

    /// <summary>A fall by this much more than the gain's step would make a real check point to a product.</summary>
    private const double LeftInPause = 0.25;

    private readonly Random _chance = new(1880);
    private float[] _firstDb = Unseen(channels);
    private float[] _middleDb = Unseen(channels);
    private float[] _lastDb = Unseen(channels);
    private DateTime _pickedUtc;
    private double _spacingS;
    private double _noise;

    /// <returns>Whether it was picked, and so ends a sham check.</returns>
    public bool TryPick(Look look, GroupLevels levels)
    {
        if ((look.Time - _pickedUtc).Duration().TotalSeconds < _spacingS)
        {
            return false;
        }
        _pickedUtc = look.Time;
        _spacingS = LongestSpacingS * _chance.NextDouble();
        (_firstDb, _middleDb, _lastDb) = (_middleDb, _lastDb, _firstDb);
        levels.FlattenedDb.AsSpan(0, channels).CopyTo(_lastDb);
        _noise = Decibels.ToPower(levels.NoiseDb);
        return true;
    }

    /// <summary>The lower of the first and the last look.</summary>
    public float LevelDb(int channel) => Math.Min(_firstDb[channel], _lastDb[channel]);

    public bool HasPaused(int channel) =>
        Decibels.ToPower(_middleDb[channel]) - _noise < LeftInPause * (Decibels.ToPower(LevelDb(channel)) - _noise);

    private static float[] Unseen(int channels) => [.. Enumerable.Repeat(float.NaN, channels)];
}
