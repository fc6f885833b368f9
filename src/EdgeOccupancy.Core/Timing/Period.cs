namespace EdgeOccupancy.Core.Timing;

/// <summary>A stretch of time. Its end is not part of it.</summary>
internal readonly record struct Period(DateTime StartUtc, DateTime EndUtc)
{
    public double DurationS => (EndUtc - StartUtc).TotalSeconds;

    /// <summary>The part that lies in both. Its duration is zero or less where there is none.</summary>
    public Period Within(Period other) =>
        new(UtcTimes.Later(StartUtc, other.StartUtc), UtcTimes.Earlier(EndUtc, other.EndUtc));
}

internal static class UtcTimes
{
    public static DateTime Earlier(DateTime a, DateTime b) => a < b ? a : b;

    public static DateTime Later(DateTime a, DateTime b) => a > b ? a : b;

    /// <summary>The same time, as the fewest periods, in order.</summary>
    public static List<Period> Joined(this IEnumerable<Period> periods)
    {
        List<Period> joined = [];
        foreach (Period period in periods.Where(each => each.DurationS > 0).OrderBy(each => each.StartUtc))
        {
            if (joined is [.., var last] && period.StartUtc <= last.EndUtc)
            {
                joined[^1] = last with { EndUtc = Later(last.EndUtc, period.EndUtc) };
            }
            else
            {
                joined.Add(period);
            }
        }
        return joined;
    }

    public static List<Period> Without(this IEnumerable<Period> periods, IEnumerable<Period> others)
    {
        List<Period> cuts = others.Joined();
        List<Period> rest = [];
        int firstCut = 0;
        foreach (Period period in periods.Joined())
        {
            while (firstCut < cuts.Count && cuts[firstCut].EndUtc <= period.StartUtc)
            {
                firstCut++;
            }
            DateTime next = period.StartUtc;
            for (int k = firstCut; k < cuts.Count && cuts[k].StartUtc < period.EndUtc; k++)
            {
                rest.Add(new(next, cuts[k].StartUtc));
                next = cuts[k].EndUtc;
            }
            rest.Add(new(next, period.EndUtc));
        }
        return rest.FindAll(period => period.DurationS > 0);
    }
}
