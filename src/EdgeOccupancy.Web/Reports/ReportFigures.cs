using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.Complaints;
using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Web.Reports;

/// <summary>Everything that a report shows, from one pass over the records.</summary>
internal sealed class ReportFigures
{
    public const int MostChannels = 25_000;
    private const int MostHistograms = 350_000;
    private const int MostHistogramsPerChannel = 3000;
    private const int MostHistogramsInFocus = 20_000;
    private readonly ILookup<int, ListedChannel> _assigned;

    public ReportFigures(Timeline timeline, Question question, Complaint? complaint)
    {
        if (timeline.Channels.Count > MostChannels)
        {
            throw new InputException(
                $"A report holds at most {MostChannels:N0} channels, "
                    + $"and there are {timeline.Channels.Count:N0}. Combine the steps with --band."
            );
        }
        Timeline = timeline;
        Question = question;
        Complaint = complaint;
        Map = new(timeline, question.ResolutionS);
        Histograms = WatchHistograms(timeline, Map.StepS, complaint);
        Levels = new(timeline.ThresholdDb);
        Hours = Groupings.ByHourOfDay(timeline, question.Zone);
        Weekdays = Groupings.ByWeekday(timeline, question.Zone);
        Days = Groupings.ByDay(timeline, question.Zone);
        Campaigns = Groupings.ByCampaign(timeline);
        Who = new(timeline, question, complaint);
        Action<Slice>[] watchers =
        [
            Map.Add,
            Histograms.Add,
            Levels.Add,
            Hours.Add,
            Weekdays.Add,
            Days.Add,
            Campaigns.Add,
            Seen.Add,
            Beacons.Add,
            Who.Add,
        ];
        Summary = new(timeline, question.Zone, slice => Array.ForEach(watchers, watch => watch(slice)));
        Histograms.Finish();
        Who.Finish(
            complaint is null
                ? null
                : Summary
                    .Channels.Where(each => complaint.Concerns(each.Channel))
                    .MinBy(each => Math.Abs(each.Channel.FrequencyHz - complaint.FrequencyHz))
        );
        Users = Summary.Channels.ToDictionary(
            each => each.Channel.Index,
            each => Levels[each.Channel.Index].Users(question.RangesOf(each, Levels), each.Total.Occupancy)
        );
        Matches = question.Assignments is null ? null : Assignments.Match(Summary, question.Assignments);
        _assigned = (Matches ?? [])
            .Where(match => match is { Assignment: not null, Channel: not null })
            .ToLookup(match => match.Channel!.Channel.Index, match => match.Assignment!);
    }

    public Timeline Timeline { get; }

    public Question Question { get; }

    public Complaint? Complaint { get; }

    public Summary Summary { get; }

    public EmitterFigures Who { get; }

    public OccupancyMap Map { get; }

    public HistogramWatch Histograms { get; }

    public LevelWatch Levels { get; }

    public Circumstances Seen { get; } = new();

    public BeaconWatch Beacons { get; } = new();

    public Grouping<int> Hours { get; }

    public Grouping<int> Weekdays { get; }

    public Grouping<DateOnly> Days { get; }

    public Grouping<DateTime> Campaigns { get; }

    /// <summary>By <see cref="ChannelInfo.Index"/>.</summary>
    public Dictionary<int, User[]> Users { get; }

    public List<AssignmentMatch>? Matches { get; }

    /// <summary>Without the beacons, which are no traffic, unless there is nothing else.</summary>
    public ChannelSummary[] Traffic
    {
        get
        {
            ChannelSummary[] traffic = [.. Summary.Channels.Where(each => !each.Channel.Band.Beacon)];
            return traffic.Length > 0 ? traffic : [.. Summary.Channels];
        }
    }

    public string NameOf(ChannelInfo channel) =>
        _assigned[channel.Index].Select(each => each.Channel.Name).FirstOrDefault(name => name != "") ?? channel.Name;

    public string? UserTypeOf(ChannelInfo channel) =>
        _assigned[channel.Index].FirstOrDefault()?.UserType ?? channel.Band.UserType;

    /// <summary>The channel that was complained of gets a finer time step than the rest.</summary>
    private static HistogramWatch WatchHistograms(Timeline timeline, int mapStepS, Complaint? complaint)
    {
        int mostPerChannel = Math.Min(MostHistogramsPerChannel, MostHistograms / Math.Max(1, timeline.Channels.Count));
        int usualS = OccupancyMap.StepFor(timeline, mapStepS, mostPerChannel);
        int inFocusS = OccupancyMap.StepFor(timeline, timeline.StepS, MostHistogramsInFocus);
        int StepOf(ChannelInfo channel)
        {
            bool isInFocus = complaint is not null && complaint.Concerns(channel);
            return isInFocus && inFocusS <= usualS && usualS % inFocusS == 0 ? inFocusS : usualS;
        }
        return new(timeline, StepOf);
    }
}
