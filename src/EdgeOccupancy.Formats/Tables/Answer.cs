using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.Emitters;
using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Core.Records;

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
    Emitter,
    Transmission,
}

internal static class Answer
{
    public static Detail DetailFor(Question question, ResultRows per)
    {
        bool isOverTime = per is ResultRows.Interval or ResultRows.Band || question.ResolutionS is not null;
        return per == ResultRows.Transmission || (isOverTime && question.ResolutionS % RollUp.HourS != 0)
            ? Detail.Intervals
            : Detail.Exact;
    }

    /// <summary>It is quick over any period, but finds no cautions.</summary>
    /// <returns>False where the table cannot be made so, and nothing was written.</returns>
    public static bool TryWriteTrend(IRecordSource source, Question question, ResultRows per, TableOutput output)
    {
        if (
            per is not (ResultRows.Interval or ResultRows.Band)
            || (source as IRolledUpSource)?.TrendOf(question) is not { } trend
        )
        {
            return false;
        }
        Action<Trend, TableOutput> write = per == ResultRows.Band ? ResultTables.PerBand : ResultTables.PerInterval;
        write(trend, output);
        return true;
    }

    /// <returns>The cautions that go with the table.</returns>
    public static IEnumerable<Caution> Write(Timeline timeline, Question question, ResultRows per, TableOutput output)
    {
        Circumstances seen = new();
        Summary Summarise(Action<Slice>? watch = null) => new(timeline, question.Zone, seen.Add + watch);
        int resolutionS = question.ResolutionS ?? timeline.StepS;
        Summary summary;
        IEnumerable<Caution> ofTable = [];
        switch (per)
        {
            case ResultRows.Interval:
                summary = Summarise();
                ResultTables.PerInterval(new(timeline.Channels, timeline.Slices(resolutionS), resolutionS), output);
                break;
            case ResultRows.Band:
                summary = Summarise();
                ResultTables.PerBand(new(timeline.Channels, timeline.Slices(resolutionS), resolutionS), output);
                break;
            case ResultRows.User:
                LevelWatch levels = new(timeline.ThresholdDb);
                summary = Summarise(levels.Add);
                LevelRange[] RangesOf(ChannelSummary channel) => question.RangesOf(channel, levels);
                if (question.ResolutionS is null)
                {
                    ResultTables.PerUser(summary, levels, RangesOf, output);
                }
                else
                {
                    ResultTables.PerUserOverTime(timeline, resolutionS, summary, RangesOf, output);
                }
                break;
            case ResultRows.Day:
                var days = Groupings.ByDay(timeline, question.Zone);
                summary = Summarise(days.Add);
                ResultTables.PerDay(days, summary, output);
                break;
            case ResultRows.Hour:
                var hours = Groupings.ByHourOfDay(timeline, question.Zone);
                summary = Summarise(hours.Add);
                ResultTables.PerNumber("hour", hours, summary, output);
                break;
            case ResultRows.Weekday:
                var weekdays = Groupings.ByWeekday(timeline, question.Zone);
                summary = Summarise(weekdays.Add);
                ResultTables.PerNumber("weekday", weekdays, summary, output);
                break;
            case ResultRows.Campaign:
                var campaigns = Groupings.ByCampaign(timeline);
                summary = Summarise(campaigns.Add);
                ResultTables.PerCampaign(timeline, campaigns, summary, output);
                break;
            case ResultRows.Assignment:
                var assignments = question.Assignments
                    ?? throw new InputException("Rows per assignment need a list of them. Add --assignments LIST.csv.");
                summary = Summarise();
                ResultTables.PerAssignment(summary, assignments, output);
                ofTable = FrequencyDoubt.Cautions(question, seen);
                break;
            case ResultRows.Emitter:
                EmitterWatch emitters = new(timeline);
                summary = Summarise(emitters.Add);
                List<EmitterRow> heard = emitters.Rows();
                EmitterTables.PerEmitter(heard, new(question.Assignments, heard), output);
                ofTable = emitters.Cautions().Concat(FrequencyDoubt.Cautions(question, seen));
                break;
            case ResultRows.Transmission:
                using (IRowWriter rows = output(EmitterTables.TransmissionColumns))
                {
                    TransmissionWatch log = new(each => EmitterTables.TransmissionRow(rows, each));
                    summary = Summarise(log.Add);
                    log.Finish();
                    ofTable = log.Cautions();
                }
                break;
            default:
                summary = Summarise();
                ResultTables.PerChannel(summary, output);
                break;
        }
        return timeline.IsEmpty ? [] : ofTable.Concat(Cautions.For(timeline, summary, seen, []));
    }
}
