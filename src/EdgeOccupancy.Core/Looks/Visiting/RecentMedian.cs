using EdgeOccupancy.Core.Dsp;

namespace EdgeOccupancy.Core.Looks.Visiting;

/// <summary>The median of the latest few times, which one stall of the machine does not move. 0 until there is one.</summary>
internal sealed class RecentMedian(int count)
{
    private readonly double[] _latest = new double[count];
    private int _known;
    private int _oldest;

    /// <summary>Of an even number of times, the shorter of the two in the middle.</summary>
    public double Value { get; private set; }

    /// <summary>The longer of them.</summary>
    public double UpperValue { get; private set; }

    /// <summary>It holds to a guess until most of the values have been measured.</summary>
    public static RecentMedian FilledWith(double guess, int count)
    {
        RecentMedian median = new(count);
        for (int k = 0; k < count; k++)
        {
            median.Add(guess);
        }
        return median;
    }

    public void Add(double value)
    {
        _latest[_oldest] = value;
        _oldest = (_oldest + 1) % count;
        _known = Math.Min(_known + 1, count);
        Span<double> sorted = stackalloc double[_known];
        _latest.AsSpan(0, _known).CopyTo(sorted);
        sorted.SortWithoutAllocating();
        Value = sorted[(_known - 1) / 2];
        UpperValue = sorted[_known / 2];
    }
}
