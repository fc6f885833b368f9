using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Stages;
using EdgeOccupancy.Core.Stages.Deciding;

namespace EdgeOccupancy.Node.Demo;

/// <summary>
/// Tells the demo when to listen for a code: once for each transmission on some channels. A node listens a tenth of
/// all the time, which would take minutes to simulate.
/// </summary>
internal sealed class NewcomerWatch(long[] channelsHz) : ICounter
{
    /// <summary>The cross-check leaves some looks out, which ends no transmission.</summary>
    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(15);

    private readonly DateTime[] _usedUtc = new DateTime[channelsHz.Length];
    private bool _hasNewcomer;

    public void Count(in DecidedLook look)
    {
        for (int k = look.IsObserved ? look.NextBusy(0) : -1; k >= 0; k = look.NextBusy(k + 1))
        {
            int place = Array.IndexOf(channelsHz, look.Group.Channels[k].FrequencyHz);
            if (place >= 0 && !look.Has(k, Mark.Spill | Mark.OnlyMirror | Mark.Ghost))
            {
                _hasNewcomer |= look.Time - _usedUtc[place] > Silence;
                _usedUtc[place] = look.Time;
            }
        }
    }

    /// <summary>Whether a transmission has begun since the last call.</summary>
    public bool TakeNews()
    {
        bool hasNewcomer = _hasNewcomer;
        _hasNewcomer = false;
        return hasNewcomer;
    }
}
