using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Core.Analysis;

internal enum AssignmentState
{
    InUse,
    AssignedButIdle,
    BusyButUnassigned,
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
        // A register has hundreds of thousands of assignments, so each looks only at the channels around it.
        ChannelSummary[] observed =
        [
            .. summary.Channels.Where(each => each.Total.Observations > 0).OrderBy(each => each.Channel.FrequencyHz),
        ];
        double[] observedHz = [.. observed.Select(each => (double)each.Channel.FrequencyHz)];
        double widestHz = observed.Select(each => each.Channel.BandwidthHz).DefaultIfEmpty().Max();
        foreach (ListedChannel assignment in assignments)
        {
            double reachHz = Math.Ceiling(Math.Max(widestHz, assignment.Channel.BandwidthHz) / 2) + 0.5;
            // No frequency has a half, so these give the places between them.
            int first = ~Array.BinarySearch(observedHz, assignment.Channel.FrequencyHz - reachHz);
            int end = ~Array.BinarySearch(observedHz, assignment.Channel.FrequencyHz + reachHz);
            ChannelSummary[] within = [.. observed[first..end].Where(each => assignment.Covers(each.Channel))];
            assigned.UnionWith(within.Select(each => each.Channel.Index));
            // An edge that was quiet says nothing of an assignment whose middle was never seen.
            bool middleSeen = within.Any(each =>
                Math.Abs(each.Channel.FrequencyHz - assignment.Channel.FrequencyHz)
                <= (each.Channel.BandwidthHz / 2) + HopPlacement.RoundingHz
            );
            ChannelSummary? busiest = within.Where(each => middleSeen || each.InUse).MaxBy(each => each.Total.UsePct);
            AssignmentState state = busiest switch
            {
                null => AssignmentState.NotMeasured,
                { InUse: true } => AssignmentState.InUse,
                _ => AssignmentState.AssignedButIdle,
            };
            matches.Add(new(state, assignment, busiest));
        }
        matches.AddRange(
            summary
                .Channels.Where(each => each.InUse && !assigned.Contains(each.Channel.Index))
                .Select(each => new AssignmentMatch(AssignmentState.BusyButUnassigned, null, each))
        );
        return [.. matches.OrderBy(match => match.FrequencyHz)];
    }

    public static string Name(this AssignmentState state) =>
        state switch
        {
            AssignmentState.InUse => "in_use",
            AssignmentState.AssignedButIdle => "assigned_but_idle",
            AssignmentState.BusyButUnassigned => "busy_but_unassigned",
            _ => "not_measured",
        };
}
