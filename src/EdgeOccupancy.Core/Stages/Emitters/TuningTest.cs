namespace EdgeOccupancy.Core.Stages.Emitters;

internal enum Standing
{
    /// <summary>Every tuning saw it, so a ghost on its channel is no reason to doubt it.</summary>
    Confirmed,
    Real,
    Doubtful,
    Ghost,
}

/// <summary>
/// A real emitter shows in every tuning sooner or later. This finds the ghosts that the cross-check has not convicted
/// yet, or that come too seldom for it.
/// </summary>
internal static class TuningTest
{
    /// <summary>In a sweep: so many looks, all in one tuning or all in two, are hardly chance.</summary>
    private const int GhostLooksInOne = 3;
    private const int GhostLooksInTwo = 8;

    /// <summary>On one hop, a real transmission that is longer than this meets another tuning.</summary>
    private const double LongerThanStayS = 0.6;

    /// <summary>A steady ghost is in a third of the looks, or fewer when the last round is cut short.</summary>
    private const double ShareOfSpur = 0.15;

    /// <param name="homes">The channels that hold the emitter's centre.</param>
    /// <param name="isFaint">It is no stronger than most ghosts.</param>
    public static Standing Of(ChannelTrace[] homes, int looks, bool isFaint, bool isSweep, DateTime startUtc)
    {
        int seenIn = homes.Aggregate(0, (mask, each) => mask | each.Activity.Tunings);
        int cleanIn = homes[0].Draft.CleanTunings?[homes[0].Place] ?? 0;
        bool isInOne = int.PopCount(seenIn) == 1;
        if ((cleanIn & ~seenIn) == 0)
        {
            return cleanIn == 0 ? Standing.Real : Standing.Confirmed;
        }

        // So often on, and yet not in every tuning: the record was too short to tell it from a spur.
        bool fillsItsTunings = looks >= ShareOfSpur * homes[0].Counts.Observations;
        if (!isSweep)
        {
            Activity activity = homes[0].Activity;
            bool hasLasted = (activity.LastUtc - activity.FirstUtc).TotalSeconds > LongerThanStayS;
            bool isCutShort = (activity.LastUtc - startUtc).TotalSeconds >= homes[0].Draft.Counts.LastVisitS;
            bool mayBeSpur = fillsItsTunings || (isInOne && (hasLasted || isCutShort));
            return isFaint && mayBeSpur ? Standing.Doubtful : Standing.Real;
        }
        if (isInOne)
        {
            return isFaint || looks >= GhostLooksInOne ? Standing.Ghost : Standing.Doubtful;
        }
        if (isFaint && looks >= GhostLooksInTwo)
        {
            return Standing.Ghost;
        }
        return isFaint && (fillsItsTunings || looks >= GhostLooksInOne) ? Standing.Doubtful : Standing.Real;
    }
}
