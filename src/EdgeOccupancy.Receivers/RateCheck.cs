using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Receivers;

/// <summary>
/// Holds the samples delivered against the time elapsed, since a driver may report one rate and run at another. It
/// goes by the median of many short windows, so samples that were lost or held back do not look like a wrong rate.
/// </summary>
internal sealed class RateCheck(double sampleRateHz)
{
    private const double WindowS = 0.05;
    private const int FewestWindows = 4;
    private const int WindowsInVerdict = 40;

    /// <summary>So little can be told at once, and is far less than lies between the rates that devices have.</summary>
    private const double PlausibleError = 0.004;

    /// <summary>Ten times a poor crystal's. It moves the outermost channel by a kilohertz.</summary>
    private const double LargestError = 0.001;

    private readonly double[] _errors = new double[WindowsInVerdict];
    private int _count;
    private long _samples;
    private double? _windowEndsS;
    private Arrival? _promptest;
    private Arrival? _promptestBefore;
    private double? _suspectedError;

    /// <summary>Until then, no sample may be counted.</summary>
    public bool HasPassed { get; private set; }

    /// <param name="waited">The reader had to wait for them, so no backlog lay behind them.</param>
    /// <exception cref="ReceiverException">The rate is wrong.</exception>
    public void Arrived(int samples, TimeSpan monotonic, bool waited)
    {
        _samples += samples;
        Arrival arrival = new(monotonic.TotalSeconds, monotonic.TotalSeconds - (_samples / sampleRateHz));
        _promptest = _promptest?.LagS <= arrival.LagS ? _promptest : arrival;
        _windowEndsS ??= arrival.AtS + WindowS;
        // A device that runs too fast may never make its reader wait.
        if (arrival.AtS >= _windowEndsS + (waited ? 0 : 2 * WindowS))
        {
            EndWindow(_promptest.Value);
            _promptest = null;
            _windowEndsS = arrival.AtS + WindowS;
        }
    }

    /// <summary>For samples that are known to be missing. Frequent losses would look like a low rate.</summary>
    public void SkipLoss()
    {
        _promptest = null;
        _promptestBefore = null;
        _windowEndsS = null;
    }

    private void EndWindow(Arrival promptest)
    {
        if (_promptestBefore is { } before && promptest.AtS - before.AtS > WindowS / 4)
        {
            _errors[_count] = (before.LagS - promptest.LagS) / (promptest.AtS - before.AtS);
            _count++;
        }
        _promptestBefore = promptest;
        if (!HasPassed && _count >= FewestWindows)
        {
            HasPassed = Math.Abs(Estimate().Error) < PlausibleError;
        }
        if (_count == WindowsInVerdict)
        {
            Judge();
            _count = 0;
        }
    }

    private (double Error, double Doubt) Estimate()
    {
        Span<double> errors = _errors.AsSpan(0, _count);
        errors.SortWithoutAllocating();
        double spread = errors[3 * _count / 4] - errors[_count / 4];
        return (errors[_count / 2], 4 * spread / Math.Sqrt(_count));
    }

    /// <summary>
    /// Once measuring has begun it takes two like verdicts, since a machine that is overloaded gives one.
    /// </summary>
    private void Judge()
    {
        var (error, doubt) = Estimate();
        bool isWrong = Math.Abs(error) > Math.Max(LargestError, doubt);
        if (isWrong && (!HasPassed || Math.Abs(error - _suspectedError ?? double.MaxValue) < Math.Abs(error) / 4))
        {
            double realHz = 1000 * Math.Round(sampleRateHz * (1 + error) / 1000);
            throw new ReceiverException(
                $"The receiver was set to sample at {Quantity.Hz(sampleRateHz)}, "
                    + $"but delivers about {Quantity.Hz(realHz)}, so nothing is counted. "
                    + "Set sample_rate under [receiver] to a rate that it really has, and that its link can carry."
            );
        }
        _suspectedError = isWrong ? error : null;
        HasPassed = true;
    }

    /// <param name="LagS">How far the count of samples is behind the clock.</param>
    private readonly record struct Arrival(double AtS, double LagS);
}
