namespace EdgeOccupancy.Core.Crystals;

/// <summary>From one window's promptest arrival to the next one's.</summary>
/// <param name="GainedS">By how much the count of samples gained on the clock.</param>
internal readonly record struct LagStep(double LengthS, double GainedS)
{
    public double AheadOf(double rate) => GainedS - (rate * LengthS);

    public double OffBy(double rate) => Math.Abs(AheadOf(rate));
}

/// <summary>
/// Follows how far the count of samples lags behind the clock. Samples arrive late by varying amounts, but never
/// early, so it goes by the promptest arrival of each window.
/// </summary>
internal sealed class LagSteps(long windowSamples, int mostSteps)
{
    private readonly LagStep[] _steps = new LagStep[mostSteps];
    private long _count;
    private long _windowStart;
    private Arrival? _promptest;
    private Arrival? _promptestBefore;

    /// <summary>The latest, in no order.</summary>
    public ReadOnlySpan<LagStep> Steps => _steps.AsSpan(0, (int)Math.Min(_count, _steps.Length));

    /// <param name="samples">All so far.</param>
    /// <returns>True when a window has ended.</returns>
    public bool Add(long samples, double atS, double lagS)
    {
        Arrival promptest = _promptest is { } known && known.LagS <= lagS ? known : new(atS, lagS);
        _promptest = promptest;
        if (samples - _windowStart < windowSamples)
        {
            return false;
        }
        if (_promptestBefore is { } before && promptest.AtS > before.AtS)
        {
            _steps[_count % _steps.Length] = new(promptest.AtS - before.AtS, before.LagS - promptest.LagS);
            _count++;
        }
        _promptestBefore = promptest;
        _promptest = null;
        _windowStart = samples;
        return true;
    }

    private readonly record struct Arrival(double AtS, double LagS);
}
