using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Core.Timing;

/// <summary>When to measure (SM.1793 2.5.2).</summary>
/// <param name="Repeat">Null measures once.</param>
internal sealed record Schedule(DateTime StartUtc, TimeSpan Duration, Repetition? Repeat, TimeZoneInfo Zone)
{
    private const int MostCampaigns = 100_000;

    /// <summary>The campaign that is running, or else the next. Null when all are over.</summary>
    public (DateTime FromUtc, DateTime ToUtc)? CampaignAt(DateTime utc)
    {
        DateTime? start = Starts(utc - Duration)
            .Cast<DateTime?>()
            .FirstOrDefault(start => start >= StartUtc && start + Duration > utc);
        return start is { } found ? (found, found + Duration) : null;
    }

    /// <summary>The parts of a period in which a node was meant to measure.</summary>
    public List<Period> DueWithin(Period period)
    {
        List<Period> due = [];
        DateTime next = period.StartUtc;
        while (next < period.EndUtc && CampaignAt(next) is { } found)
        {
            var (fromUtc, toUtc) = found;
            // Past this many, the rest counts as due, which can only make coverage read lower.
            Period campaign = due.Count < MostCampaigns ? new(fromUtc, toUtc) : new(fromUtc, period.EndUtc);
            due.Add(campaign.Within(period));
            next = UtcTimes.Later(campaign.EndUtc, toUtc);
        }
        return due.Joined();
    }

    /// <summary>
    /// In rising order, from some time before <paramref name="nearUtc"/>. Days and months keep the local time of day
    /// through a change of the clocks.
    /// </summary>
    private IEnumerable<DateTime> Starts(DateTime nearUtc)
    {
        nearUtc = nearUtc > StartUtc ? nearUtc : StartUtc;
        DateTime local = TimeZoneInfo.ConvertTimeFromUtc(StartUtc, Zone);
        DateTime Utc(DateTime time) =>
            TimeZoneInfo.ConvertTimeToUtc(Zone.IsInvalidTime(time) ? time.AddHours(1) : time, Zone);
        DateTime AfterPeriods(TimeSpan every, int periodsFromNear)
        {
            TimeSpan offset = every * (periodsFromNear + Math.Floor((nearUtc - StartUtc) / every));
            bool keepsLocalTime = offset != default && every.Ticks % TimeSpan.TicksPerDay == 0;
            return keepsLocalTime ? Utc(local + offset) : StartUtc + offset;
        }
        DateTime InMonth(Repetition monthly, int monthsFromNear)
        {
            DateTime firstOfMonth = new DateTime(nearUtc.Year, nearUtc.Month, 1).AddMonths(monthsFromNear);
            return Utc(monthly.DayIn(firstOfMonth) + local.TimeOfDay);
        }
        IEnumerable<int> around = Enumerable.Range(-1, 4);
        return Repeat switch
        {
            null => [StartUtc],
            { Every: { } every } => around.Select(k => AfterPeriods(every, k)),
            _ => around.Select(k => InMonth(Repeat, k)),
        };
    }
}

/// <summary>After a fixed time, or on one weekday of each month.</summary>
/// <param name="Week">From 0 for the first; 4 is the last.</param>
internal sealed record Repetition(TimeSpan? Every, int Week = 0, DayOfWeek Weekday = default)
{
    private static readonly string[] Weeks = ["first", "second", "third", "fourth", "last"];

    public static Repetition Parse(string text) =>
        text.Trim().ToLowerInvariant().Split(' ') switch
        {
            [[>= '0' and <= '9', ..], ..] => new(Quantity.ParseDuration(text)),
            [var week, var day] when Weeks.Contains(week) => new(
                null,
                Array.IndexOf(Weeks, week),
                Spelling.Choice<DayOfWeek>(day)
            ),
            _ => throw new InputException(
                "Write a duration like \"7d\", or a weekday of each month like \"first Monday\" or \"last Friday\"."
            ),
        };

    public DateTime DayIn(DateTime firstOfMonth)
    {
        int daysToWeekday = (Weekday - firstOfMonth.DayOfWeek + 7) % 7;
        DateTime day = firstOfMonth.AddDays(daysToWeekday + (7 * Week));
        return day.Month == firstOfMonth.Month ? day : day.AddDays(-7);
    }
}
