using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.Core.Analysis.Complaints;

/// <summary>A run of bins. <paramref name="End"/> is not included.</summary>
internal readonly record struct BinRange(int First, int End)
{
    public int Count => End - First;
}

/// <summary>Equal steps of time around a complaint, as fine as memory allows.</summary>
internal sealed class TimeBins
{
    private const int MostBins = 16_384;
    private const double FinestS = 0.1;

    /// <summary>What went on longer before or after says little of the times complained of.</summary>
    private static readonly TimeSpan Reach = TimeSpan.FromDays(7);

    private readonly DateTime _startUtc;
    private readonly double _stepS;

    public TimeBins(Timeline timeline, Complaint complaint)
    {
        Period around = new(
            complaint.Periods.Min(each => each.StartUtc) - Reach,
            complaint.Periods.Max(each => each.EndUtc) + Reach
        );
        Period span = around.Within(new(timeline.StartUtc, timeline.EndUtc));
        _startUtc = span.StartUtc;
        _stepS = Math.Max(FinestS, span.DurationS / MostBins);
        Count = Math.Max(0, (int)Math.Ceiling(span.DurationS / _stepS));
    }

    public int Count { get; }

    /// <summary>The bins that a period touches.</summary>
    public BinRange Of(Period period) =>
        new(
            (int)Math.Clamp(PlaceOf(period.StartUtc), 0, Count),
            (int)Math.Clamp(Math.Ceiling(PlaceOf(period.EndUtc)), 0, Count)
        );

    /// <summary>Adds to each bin the share of it that a period fills, times a density.</summary>
    public void Spread(float[] shares, Period period, double density)
    {
        double from = PlaceOf(period.StartUtc);
        double to = PlaceOf(period.EndUtc);
        var (first, end) = Of(period);
        for (int bin = first; bin < end; bin++)
        {
            double filled = Math.Min(to, bin + 1) - Math.Max(from, bin);
            shares[bin] = (float)Math.Min(1, shares[bin] + (density * filled));
        }
    }

    private double PlaceOf(DateTime utc) => (utc - _startUtc).TotalSeconds / _stepS;
}
