using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Core.Analysis;

internal enum AssignmentState
{
    InUse,
    RarelyUsed,
    AssignedButIdle,
    NotEnoughData,
    BusyButUnassigned,

    /// <summary>It would be idle or unassigned, but the receiver may have shown its user in another channel.</summary>
    FrequencyInDoubt,
    NotMeasured,
}

/// <param name="Assignment">Null for a busy channel that nobody is assigned.</param>
/// <param name="Channel">The busiest measured channel within the assignment; null when there is none.</param>
internal sealed record AssignmentMatch(AssignmentState State, ListedChannel? Assignment, ChannelSummary? Channel)
{
    public long FrequencyHz => Assignment?.Channel.FrequencyHz ?? Channel!.Channel.FrequencyHz;
}

/// <summary>Sets what was measured against who should be there.</summary>
internal static class Assignments
{
    /// <summary>One is centred inside the other.</summary>
    public static bool Covers(this ListedChannel assignment, ChannelInfo channel)
    {
        long apartHz = Math.Abs(assignment.Channel.FrequencyHz - channel.FrequencyHz);
        bool channelHoldsAssignment = apartHz <= channel.BandwidthHz / 2;
        bool assignmentHoldsChannel = apartHz < (assignment.Channel.BandwidthHz / 2) - HopPlacement.RoundingHz;
        return channelHoldsAssignment || assignmentHoldsChannel;
    }

    /// <summary>In rising order of frequency.</summary>
    public static List<AssignmentMatch> Match(Summary summary, IReadOnlyList<ListedChannel> assignments)
    {
        List<AssignmentMatch> matches = [];
        HashSet<int> assigned = [];
        HashSet<int> perhapsAssigned = [];
        // A register has hundreds of thousands of assignments, so each looks only at the channels around it.
        ChannelSummary[] observed =
        [
            .. summary.Channels.Where(each => each.Total.Observations > 0).OrderBy(each => each.Channel.FrequencyHz),
        ];
        double[] observedHz = [.. observed.Select(each => (double)each.Channel.FrequencyHz)];
        double widestHz = observed.Select(each => each.Channel.BandwidthHz).DefaultIfEmpty().Max();
        foreach (ListedChannel assignment in assignments)
        {
            double halfWidthHz = Math.Max(widestHz, assignment.Channel.BandwidthHz) / 2;
            double reachHz = Math.Ceiling(halfWidthHz + FrequencyDoubt.WorstHz(assignment.Channel.FrequencyHz)) + 0.5;
            // No frequency has a half, so these give the places between them.
            int first = ~Array.BinarySearch(observedHz, assignment.Channel.FrequencyHz - reachHz);
            int end = ~Array.BinarySearch(observedHz, assignment.Channel.FrequencyHz + reachHz);
            ChannelSummary[] around = observed[first..end];
            ChannelSummary[] within = Array.FindAll(around, each => assignment.Covers(each.Channel));
            assigned.UnionWith(within.Select(each => each.Channel.Index));
            perhapsAssigned.UnionWith(
                around.Where(each => MayShow(each, assignment)).Select(each => each.Channel.Index)
            );
            matches.Add(Judge(assignment, within, around));
        }
        foreach (ChannelSummary each in observed.Where(each => each.InUse && !assigned.Contains(each.Channel.Index)))
        {
            AssignmentState state = perhapsAssigned.Contains(each.Channel.Index)
                ? AssignmentState.FrequencyInDoubt
                : AssignmentState.BusyButUnassigned;
            matches.Add(new(state, null, each));
        }
        return [.. matches.OrderBy(match => match.FrequencyHz)];
    }

    public static string Name(this AssignmentState state) =>
        state switch
        {
            AssignmentState.InUse => "in_use",
            AssignmentState.RarelyUsed => "rarely_used",
            AssignmentState.AssignedButIdle => "assigned_but_idle",
            AssignmentState.NotEnoughData => "not_enough_data",
            AssignmentState.FrequencyInDoubt => "frequency_in_doubt",
            AssignmentState.BusyButUnassigned => "busy_but_unassigned",
            _ => "not_measured",
        };

    /// <param name="within">The channels that it covers.</param>
    /// <param name="around">Also those in which an error of the crystal could show it.</param>
    private static AssignmentMatch Judge(ListedChannel assignment, ChannelSummary[] within, ChannelSummary[] around)
    {
        // An edge that was quiet says nothing of an assignment whose middle was never seen.
        bool middleSeen = within.Any(each =>
            Math.Abs(each.Channel.FrequencyHz - assignment.Channel.FrequencyHz)
            <= (each.Channel.BandwidthHz / 2) + HopPlacement.RoundingHz
        );
        ChannelSummary? busiest = within
            .Where(each => middleSeen || IsHeard(each))
            .MaxBy(each => (each.Use, each.Total.UsePct));
        AssignmentState state = busiest?.Use switch
        {
            null => AssignmentState.NotMeasured,
            Use.InUse => AssignmentState.InUse,
            Use.Rare => AssignmentState.RarelyUsed,
            Use.NotEnoughData => AssignmentState.NotEnoughData,
            _ when around.Any(each => IsHeard(each) && MayShow(each, assignment)) => AssignmentState.FrequencyInDoubt,
            _ => AssignmentState.AssignedButIdle,
        };
        return new(state, assignment, busiest);
    }

    private static bool IsHeard(ChannelSummary channel) => channel.Use is Use.InUse or Use.Rare;

    /// <summary>The receiver was mostly so unsure of its frequency that this may be the licensee.</summary>
    private static bool MayShow(ChannelSummary channel, ListedChannel assignment)
    {
        double apartHz = Math.Abs(assignment.Channel.FrequencyHz - channel.Channel.FrequencyHz);
        double halfWidthHz = Math.Max(assignment.Channel.BandwidthHz, channel.Channel.BandwidthHz) / 2;
        return 2 * channel.OffFrequencyS > channel.Total.Occupancy.CoveredS
            && apartHz <= halfWidthHz + FrequencyDoubt.WorstHz(assignment.Channel.FrequencyHz);
    }
}
