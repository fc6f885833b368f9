using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Core.Analysis;

/// <summary>The default means that no hour was covered well enough.</summary>
internal readonly record struct BusyHour(DateTime StartUtc, Occupancy Occupancy)
{
    public bool Found => Occupancy.CoveredS > 0;
}

/// <param name="Rank">
/// Highest for a whole hour. Of those that hang over, the one with most steps observed is next.
/// </param>
internal readonly record struct HourCandidate(BusyHour Hour, int Rank)
{
    /// <summary>The better of the two. Of equal hours the earlier stays.</summary>
    public HourCandidate Or(in HourCandidate later)
    {
        bool isBusier = later.Hour.Occupancy.Percent > Hour.Occupancy.Percent + 1e-9;
        return later.Rank > Rank || (later.Rank == Rank && isBusier) ? later : this;
    }
}

/// <summary>
/// Slides 60 minutes over a timeline and keeps each channel's busiest, for the whole period and for each local day.
/// An hour that hangs over a start or an end of measuring would leave out quiet time, so it counts only where no other
/// hour does. ui/data/busyHour.ts does the same at another threshold.
/// </summary>
internal sealed class BusyHours(ChannelTable channels, int stepS, TimeZoneInfo zone)
{
    private const int HourS = 3600;

    /// <summary>A node that is started at 08:00 takes a moment until it measures.</summary>
    private const double MostOverhangS = 300;

    private const double RoundingS = 1e-3;

    /// <summary>Sliding by less than a minute would only cost memory.</summary>
    private readonly int _slideS = Enumerable
        .Range(60, HourS)
        .First(seconds => HourS % seconds == 0 && seconds % Math.Max(stepS, 1) == 0);

    private readonly List<(DateTime StartUtc, PerChannel<Occupancy> Cells)> _window = [];
    private readonly PerChannel<HourCandidate> _ofPeriod = new();
    private readonly Dictionary<DateOnly, PerChannel<HourCandidate>> _byDay = [];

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
        for (int channel = 0; channel < channels.Count; channel++)
        {
            open[channel] += slice.Cells[channel].Occupancy;
        }
    }

    public void Finish() => JudgeWindow();

    public HourCandidate CandidateOfPeriod(int channel) => _ofPeriod[channel];

    /// <summary>The hours that were judged so far no longer count. Their steps still belong to the next ones.</summary>
    public void BeginPeriod() => _ofPeriod.Clear();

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
        PerChannel<HourCandidate> ofDay = _byDay[day];
        for (int channel = 0; channel < channels.Count; channel++)
        {
            if (CandidateOf(channel, endUtc) is not { } candidate)
            {
                continue;
            }
            _ofPeriod[channel] = _ofPeriod[channel].Or(candidate);
            if (isInOneDay || DayOf(candidate.Hour.StartUtc) == day)
            {
                ofDay[channel] = ofDay[channel].Or(candidate);
            }
        }
    }

    /// <returns>Null when half of the hour, or less, was covered.</returns>
    private HourCandidate? CandidateOf(int channel, DateTime endUtc)
    {
        Occupancy hour = default;
        int first = -1;
        int last = -1;
        int observedSteps = 0;
        for (int step = 0; step < _window.Count; step++)
        {
            ref Occupancy cell = ref _window[step].Cells[channel];
            hour += cell;
            if (cell.CoveredS > 0)
            {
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
            return new HourCandidate(new BusyHour(_window[first].StartUtc, hour), Rank: observedSteps);
        }
        return new HourCandidate(new BusyHour(startUtc, hour), Rank: int.MaxValue);
    }

    private double UncoveredS(int step, int channel) => Math.Max(0, _slideS - _window[step].Cells[channel].CoveredS);

    private DateOnly DayOf(DateTime utc) => DateOnly.FromDateTime(TimeZoneInfo.ConvertTimeFromUtc(utc, zone));
}
