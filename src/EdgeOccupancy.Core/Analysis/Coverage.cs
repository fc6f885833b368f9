using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.Core.Analysis;

/// <summary>
/// The time that coverage is a share of: the period that was asked for, or else that from the first record to the last.
/// A pause is left out of it only where a schedule or a split explains it. Any other pause is an outage.
/// </summary>
internal sealed class Coverage(Timeline timeline)
{
    /// <summary>A gap of this length can hide a busy hour.</summary>
    private const double LongGapS = 3600;

    /// <summary>Shorter holes are not kept, so that memory does not grow with the number of records.</summary>
    private static readonly TimeSpan SmallHole = TimeSpan.FromMinutes(30);

    private readonly List<(Schedule? Schedule, Period Records)> _schedules = [];
    private readonly List<Period> _observed = [];
    private Period _measured = new(DateTime.MaxValue, DateTime.MinValue);

    /// <summary>From the first observation until one revisit after the last.</summary>
    public Period Measured => _measured.DurationS >= 0 ? _measured : new(timeline.StartUtc, timeline.EndUtc);

    /// <summary>As asked for, in whole intervals. An open end is that of <see cref="Measured"/>.</summary>
    public Period Whole =>
        new(
            IntervalAtOrAfter(timeline.FromUtc) ?? Measured.StartUtc,
            IntervalAtOrAfter(timeline.ToUtc) ?? Measured.EndUtc
        );

    /// <summary>The length of the time in which the node should have measured.</summary>
    public double DueS { get; private set; }

    /// <summary>The same within <see cref="Measured"/>.</summary>
    public double DueWhileMeasuredS { get; private set; }

    /// <summary>The long stretches of the due time in which no channel was observed.</summary>
    public IReadOnlyList<Period> LongGaps { get; private set; } = [];

    public void Add(Slice slice)
    {
        foreach (IndexedHop each in slice.Hops)
        {
            NoteSchedule(each.Record);
            NoteVisits(each.Record, each.Hop);
        }
    }

    public void Finish()
    {
        if (timeline.IsEmpty)
        {
            return;
        }
        List<Period> due = DueWithin(Whole);
        DueWhileMeasuredS = DueWithin(Measured).Sum(period => period.DurationS);
        DueS = due.Sum(period => period.DurationS);
        LongGaps = due.Without(_observed).FindAll(gap => gap.DurationS >= LongGapS - 1);
    }

    private List<Period> DueWithin(Period period) =>
        new[] { period }.Without(SplitPauses().Concat(ScheduledPauses(period)));

    /// <summary>A period selects the intervals that start in it.</summary>
    private DateTime? IntervalAtOrAfter(DateTime? utc)
    {
        if (utc is not { } time)
        {
            return null;
        }
        DateTime floor = UtcTime.Floor(time, timeline.StepS);
        return floor < time ? floor.AddSeconds(timeline.StepS) : floor;
    }

    private void NoteSchedule(IntervalRecord record)
    {
        DateTime endUtc = record.StartUtc.AddSeconds(record.DurationS);
        if (_schedules is [.., var (schedule, records)] && schedule == record.Schedule)
        {
            _schedules[^1] = (schedule, records with { EndUtc = UtcTimes.Later(records.EndUtc, endUtc) });
        }
        else
        {
            _schedules.Add((record.Schedule, new(record.StartUtc, endUtc)));
        }
    }

    private void NoteVisits(IntervalRecord record, HopRecord hop)
    {
        DateTime firstUtc = record.StartUtc.AddSeconds(hop.FirstVisitS);
        DateTime recordEndUtc = record.StartUtc.AddSeconds(record.DurationS);
        if (hop.Visits > 0)
        {
            DateTime untilUtc = record.StartUtc.AddSeconds(hop.LastVisitS + Occupancy.SpacingS(hop));
            Widen(new(firstUtc, UtcTimes.Earlier(untilUtc, recordEndUtc)));
            NoteObserved(new(firstUtc, untilUtc));
        }
        else if (hop.Flags.HasFlag(Quality.ReceiverFault))
        {
            // Time with a faulty receiver belongs to the period, or a dead last day would count as full coverage.
            Widen(new(firstUtc, recordEndUtc));
        }
    }

    private void Widen(Period period) => _measured = Around(_measured, period);

    private static Period Around(Period a, Period b) =>
        new(UtcTimes.Earlier(a.StartUtc, b.StartUtc), UtcTimes.Later(a.EndUtc, b.EndUtc));

    private void NoteObserved(Period period)
    {
        if (_observed is [.., var last] && period.StartUtc <= last.EndUtc + SmallHole)
        {
            _observed[^1] = Around(last, period);
        }
        else
        {
            _observed.Add(period);
        }
    }

    private IEnumerable<Period> SplitPauses() =>
        timeline
            .Campaigns.Zip(timeline.Campaigns.Skip(1), (earlier, later) => new Period(earlier.EndUtc, later.StartUtc))
            .Where(pause => timeline.SplitsUtc.Any(split => split >= pause.StartUtc && split <= pause.EndUtc));

    /// <summary>
    /// Nobody knows when a schedule changed between two records. So each is taken to hold until its neighbour's
    /// records, and a pause is explained only if every schedule that may have held says so.
    /// </summary>
    private List<Period> ScheduledPauses(Period whole)
    {
        List<Period> due = [];
        foreach (var (k, (schedule, records)) in _schedules.Index())
        {
            DateTime fromUtc = k == 0 ? whole.StartUtc : _schedules[k - 1].Records.EndUtc;
            DateTime toUtc = k == _schedules.Count - 1 ? whole.EndUtc : _schedules[k + 1].Records.StartUtc;
            Period mayHold = Around(records, new(fromUtc, toUtc));
            due.AddRange(schedule?.DueWithin(mayHold) ?? [mayHold]);
        }
        return _schedules.Count == 0 ? [] : new[] { whole }.Without(due);
    }
}
