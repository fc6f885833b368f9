using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Looks.Visiting;

namespace EdgeOccupancy.Core.Stages.Ghosts;

/// <summary>All that the cross-check has seen of one group's channels, up to the latest look.</summary>
internal sealed class GroupEvidence(int channels)
{
    private readonly long[] _lastCleanLook = [.. Enumerable.Repeat(long.MinValue, channels)];

    /// <summary>A bit for each tuning in which a channel has been busy, while the comparison is learning.</summary>
    private readonly byte[] _busyTunings = new byte[channels];
    private long _looks;

    public int Channels => channels;

    public TuningComparison Tunings { get; } = new(channels);

    public GainComparison Gains { get; } = new(channels);

    public GainRequest Add(Look look, GroupLevels levels)
    {
        _looks++;
        Tunings.Add(look, levels);
        for (int channel = 0; channel < channels; channel++)
        {
            levels.Marks[channel] |= Tunings.HasGhost(channel, look.Visit.Tuning) ? Mark.Ghost : Mark.None;
            if (!levels.Has(channel, Mark.Ghost | Mark.Mirror) && !look.IsOverloaded)
            {
                _lastCleanLook[channel] = _looks;
            }
        }
        for (int k = Tunings.IsLearning ? levels.NextBusy(0) : -1; k >= 0; k = levels.NextBusy(k + 1))
        {
            _busyTunings[k] |= (byte)(1 << look.Visit.Tuning);
        }
        return Gains.Add(look, levels);
    }

    /// <summary>One of the latest looks saw it with no ghost, image or overload.</summary>
    public bool WasSeenClean(int channel, int withinLooks) => _lastCleanLook[channel] >= _looks - withinLooks;

    /// <summary>It is too early to be sure, but it has been in this tuning every time, and never in another.</summary>
    public bool IsEarlySpur(int channel, int tuning) =>
        Tunings.IsLearning && _busyTunings[channel] == 1 << tuning && Tunings.HasAlwaysStoodOut(channel, tuning);
}
