using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Analysis;

namespace EdgeOccupancy.Formats.Tables;

/// <summary>What one row of a result is.</summary>
internal enum ResultRows
{
    Channel,
    Interval,
    User,
    Band,
    Day,
    Hour,
    Weekday,
    Campaign,
    Assignment,
}

internal static class Answer
{
    /// <returns>The cautions that go with the table.</returns>
    public static IEnumerable<Caution> Write(Timeline timeline, Question question, ResultRows per, TableOutput output)
    {
        Circumstances seen = new();
        Summary Summarise(Action<Slice>? watch = null) => new(timeline, question.Zone, seen.Add + watch);
        int resolutionS = question.ResolutionS ?? timeline.StepS;
        Summary summary;
        switch (per)
        {
            case ResultRows.Interval:
                summary = Summarise();
                ResultTables.PerInterval(timeline, resolutionS, output);
                break;
            case ResultRows.Band:
                summary = Summarise();
                ResultTables.PerBand(timeline, resolutionS, output);
                break;
            case ResultRows.User:
                LevelWatch levels = new(timeline.ThresholdDb);
                summary = Summarise(levels.Add);
                if (question.ResolutionS is null)
                {
                    ResultTables.PerUser(summary, levels, each => question.RangesOf(each, levels), output);
                }
                else
                {
                    ResultTables.PerUserOverTime(
                        timeline,
                        resolutionS,
                        summary,
                        each => question.RangesOf(each, levels),
                        output
                    );
                }
                break;
            case ResultRows.Day:
                var days = Groupings.ByDay(timeline, question.Zone);
                ResultTables.PerDay(days, summary = Summarise(days.Add), output);
                break;
            case ResultRows.Hour or ResultRows.Weekday:
                var groups =
                    per == ResultRows.Hour
                        ? Groupings.ByHourOfDay(timeline, question.Zone)
                        : Groupings.ByWeekday(timeline, question.Zone);
                ResultTables.PerNumber(
                    per == ResultRows.Hour ? "hour" : "weekday",
                    groups,
                    summary = Summarise(groups.Add),
                    output
                );
                break;
            case ResultRows.Campaign:
                var campaigns = Groupings.ByCampaign(timeline);
                ResultTables.PerCampaign(timeline, campaigns, summary = Summarise(campaigns.Add), output);
                break;
            case ResultRows.Assignment:
                var assignments = question.Assignments
                    ?? throw new InputException("Rows per assignment need a list of them. Add --assignments LIST.csv.");
                ResultTables.PerAssignment(summary = Summarise(), assignments, output);
                break;
            default:
                ResultTables.PerChannel(summary = Summarise(), output);
                break;
        }
        return timeline.IsEmpty ? [] : Cautions.For(timeline, summary, seen, []);
    }
}
