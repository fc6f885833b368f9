using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Core.Analysis;

/// <summary>The default means that no hour was covered well enough.</summary>
internal readonly record struct BusyHour(DateTime StartUtc, Occupancy Occupancy)
{
    public bool Found => Occupancy.CoveredS > 0;
}

/// <summary>
/// Slides 60 minutes over a timeline and keeps each channel's busiest, for the whole period and for each local day.
/// An hour that hangs over a start or an end of measuring would leave out quiet time, so it counts only where no other
/// hour does. ui/data/busyHour.ts does the same at another threshold.
/// </summary>
internal sealed class BusyHours(Timeline timeline, TimeZoneInfo zone)
{
    private const int HourS = 3600;

    /// <summary>A node that is started at 08:00 takes a moment until it measures.</summary>
    private const double MostOverhangS = 300;

    private const double RoundingS = 1e-3;

    /// <summary>Sliding by less than a minute would only cost memory.</summary>
    private readonly int _slideS = Enumerable
        .Range(60, HourS)
        .First(seconds => HourS % seconds == 0 && seconds % Math.Max(timeline.StepS, 1) == 0);

    private readonly List<(DateTime StartUtc, PerChannel<Occupancy> Cells)> _window = [];
    private readonly PerChannel<Candidate> _ofPeriod = new();
    private readonly Dictionary<DateOnly, PerChannel<Candidate>> _byDay = [];

    public BusyHour OfPeriod(int channel) => _ofPeriod[channel].Hour;

    /// <summary>Of the hours that lie wholly within the day.</summary>
    public BusyHour OfDay(DateOnly day, int channel) => _byDay.GetValueOrDefault(day)?[channel].Hour ?? default;

    public void Add(Slice slice)
    {
        DateTime stepUtc = UtcTime.Floor(slice.StartUtc, _slideS);
        if (_window.Count == 0 || _window[^1].StartUtc != stepUtc)
        {
            JudgeWindow();
            SlideTo(stepUtc);
        }
        PerChannel<Occupancy> open = _window[^1].Cells;
        for (int channel = 0; channel < timeline.Channels.Count; channel++)
        {
            open[channel] += slice.Cells[channel].Occupancy;
        }
    }

    public void Finish() => JudgeWindow();

    /// <summary>Of equal hours the earliest stays.</summary>
    private static void Keep(ref Candidate best, in Candidate other)
    {
        bool isBusier = other.Hour.Occupancy.Percent > best.Hour.Occupancy.Percent + 1e-9;
        if (other.Rank > best.Rank || (other.Rank == best.Rank && isBusier))
        {
            best = other;
        }
    }

    private void SlideTo(DateTime stepUtc)
    {
        PerChannel<Occupancy>? spare = null;
        while (_window.Count > 0 && _window[0].StartUtc <= stepUtc.AddSeconds(-HourS))
        {
            spare = _window[0].Cells;
            _window.RemoveAt(0);
        }
        spare?.Clear();
        _window.Add((stepUtc, spare ?? new()));
    }

    private void JudgeWindow()
    {
        if (_window.Count == 0)
        {
            return;
        }
        DateTime endUtc = _window[^1].StartUtc.AddSeconds(_slideS);
        DateOnly day = DayOf(endUtc.AddSeconds(-1));
        bool isInOneDay = DayOf(endUtc.AddSeconds(-HourS)) == day;
        _byDay.TryAdd(day, new());
        PerChannel<Candidate> ofDay = _byDay[day];
        for (int channel = 0; channel < timeline.Channels.Count; channel++)
        {
            if (CandidateOf(channel, endUtc) is not { } candidate)
            {
                continue;
            }
            Keep(ref _ofPeriod[channel], candidate);
            if (isInOneDay || DayOf(candidate.Hour.StartUtc) == day)
            {
                Keep(ref ofDay[channel], candidate);
            }
        }
    }

    /// <returns>Null when half of the hour, or less, was covered.</returns>
    private Candidate? CandidateOf(int channel, DateTime endUtc)
    {
        Occupancy hour = default;
        int first = -1;
        int last = -1;
        int observedSteps = 0;
        for (int step = 0; step < _window.Count; step++)
        {
            ref Occupancy cell = ref _window[step].Cells[channel];
            if (cell.CoveredS > 0)
            {
                hour += cell;
                first = first < 0 ? step : first;
                last = step;
                observedSteps++;
            }
        }
        if (hour.CoveredS <= (HourS / 2) + RoundingS)
        {
            return null;
        }
        DateTime startUtc = endUtc.AddSeconds(-HourS);
        double lateS = (_window[first].StartUtc - startUtc).TotalSeconds + UncoveredS(first, channel);
        double earlyS = (endUtc - _window[last].StartUtc).TotalSeconds - _slideS + UncoveredS(last, channel);
        double revisitS = hour.WeightS2 / hour.CoveredS;
        double allowedS = Math.Max(revisitS, Math.Min(MostOverhangS, _slideS / 3.0));
        bool hangsOver = Math.Max(lateS, earlyS) >= allowedS - RoundingS;
        if (hangsOver)
        {
            return new Candidate(new BusyHour(_window[first].StartUtc, hour), Rank: observedSteps);
        }
        return new Candidate(new BusyHour(startUtc, hour), Rank: int.MaxValue);
    }

    private double UncoveredS(int step, int channel) => Math.Max(0, _slideS - _window[step].Cells[channel].CoveredS);

    private DateOnly DayOf(DateTime utc) => DateOnly.FromDateTime(TimeZoneInfo.ConvertTimeFromUtc(utc, zone));

    /// <param name="Rank">
    /// Highest for a whole hour. Of those that hang over, the one with most steps observed is next.
    /// </param>
    private readonly record struct Candidate(BusyHour Hour, int Rank);
}
