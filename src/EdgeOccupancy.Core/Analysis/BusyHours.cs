using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Core.Analysis;

/// <summary>The default means that no hour was covered well enough.</summary>
internal readonly record struct BusyHour(DateTime StartUtc, Occupancy Occupancy)
{
    public bool Found => Occupancy.CoveredS > 0;
}

/// <summary>Slides 60 minutes over a timeline and keeps each channel's busiest, for the whole period and for each local day.</summary>
internal sealed class BusyHours(Timeline timeline, TimeZoneInfo zone)
{
    private const int HourS = 3600;

    /// <summary>Sliding by less than a minute would only cost memory.</summary>
    private readonly int _slideS = Enumerable.Range(60, HourS).First(s => HourS % s == 0 && s % Math.Max(timeline.StepS, 1) == 0);
    private readonly Queue<(DateTime Start, PerChannel<Occupancy> Cells)> _window = [];
    private (DateTime Start, PerChannel<Occupancy> Cells)? _open;

    public PerChannel<BusyHour> OfPeriod { get; } = new();

    /// <summary>Only hours that lie wholly within the day.</summary>
    public SortedDictionary<DateOnly, PerChannel<BusyHour>> ByDay { get; } = [];

    public void Add(Slice slice)
    {
        DateTime start = UtcTime.Floor(slice.StartUtc, _slideS);
        if (_open?.Start != start)
        {
            Judge(last: false);
            PerChannel<Occupancy>? spare = null;
            while (_window.Count > 0 && _window.Peek().Start <= start.AddSeconds(-HourS))
            {
                spare = _window.Dequeue().Cells;
            }
            spare?.Clear();
            _window.Enqueue((_open = (start, spare ?? new())).Value);
        }
        for (int channel = 0; channel < timeline.Channels.Count; channel++)
        {
            _open!.Value.Cells[channel] += slice.Cells[channel].Occupancy;
        }
    }

    public void Finish() => Judge(last: true);

    private void Judge(bool last)
    {
        if (_open is not { } open)
        {
            return;
        }
        // An hour that hangs over the start would leave out quiet time. It counts only when the whole period is shorter.
        DateTime start = open.Start.AddSeconds(_slideS - HourS), first = UtcTime.Floor(timeline.StartUtc, _slideS);
        if (start < first && !last)
        {
            return;
        }
        start = start < first ? first : start;
        DateOnly day = DayOf(start);
        PerChannel<BusyHour>? ofDay = day == DayOf(start.AddSeconds(HourS - 1)) ? ByDay.GetValueOrDefault(day) ?? (ByDay[day] = new()) : null;
        for (int channel = 0; channel < timeline.Channels.Count; channel++)
        {
            Occupancy hour = default;
            foreach (var (_, cells) in _window)
            {
                hour += cells[channel];
            }
            if (hour.CoveredS > (HourS / 2) + 1e-3)
            {
                Keep(ref OfPeriod[channel], new(start, hour));
                if (ofDay is not null)
                {
                    Keep(ref ofDay[channel], new(start, hour));
                }
            }
        }
    }

    /// <summary>Of equal hours the earliest stays.</summary>
    private static void Keep(ref BusyHour best, in BusyHour hour)
    {
        if (!best.Found || hour.Occupancy.Percent > best.Occupancy.Percent + 1e-9)
        {
            best = hour;
        }
    }

    private DateOnly DayOf(DateTime utc) => DateOnly.FromDateTime(TimeZoneInfo.ConvertTimeFromUtc(utc, zone));
}
