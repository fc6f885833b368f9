using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Core.Stages.Emitters;

internal enum Standing
{
    /// <summary>Every tuning saw it, so a ghost on its channel is no reason to doubt it.</summary>
    Confirmed,
    Real,
    Doubtful,
}

/// <summary>
/// A real emitter shows in every tuning sooner or later. This finds the emitters that may be ghosts which the
/// cross-check has not found. It removes none: a real one that was seen three times falls in a single tuning in
/// one case of nine, and a tuning that missed it may have been overloaded.
/// </summary>
internal static class TuningTest
{
    /// <summary>In a sweep, fewer looks than there are tunings cannot be in all of them.</summary>
    private const int LooksForAllTunings = HopPlan.CrossCheckTunings;

    /// <summary>On one hop, a real transmission that is longer than this meets another tuning.</summary>
    private const double LongerThanDwellS = 0.6;

    /// <summary>A steady ghost is in a third of the looks, or fewer when the last round is cut short.</summary>
    private const double ShareOfSpur = 0.15;

    /// <param name="homes">The channels that hold the emitter's centre.</param>
    /// <param name="isFaint">It is no stronger than most ghosts.</param>
    public static Standing Of(ChannelTrace[] homes, int looks, bool isFaint, bool isSweep, DateTime startUtc)
    {
        int seenIn = homes.Aggregate(0, (mask, each) => mask | each.Activity.Tunings);
        int cleanIn = homes[0].Parts.Decisions?.CleanTunings[homes[0].Place] ?? 0;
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
            bool hasLasted = (activity.LastUtc - activity.FirstUtc).TotalSeconds > LongerThanDwellS;
            bool isCutShort = (activity.LastUtc - startUtc).TotalSeconds >= homes[0].Parts.Counts.LastVisitS;
            bool mayBeSpur = fillsItsTunings || (isInOne && (hasLasted || isCutShort));
            return isFaint && mayBeSpur ? Standing.Doubtful : Standing.Real;
        }
        bool mayBeGhost = isInOne || (isFaint && (fillsItsTunings || looks >= LooksForAllTunings));
        return mayBeGhost ? Standing.Doubtful : Standing.Real;
    }
}
