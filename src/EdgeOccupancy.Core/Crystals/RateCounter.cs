using EdgeOccupancy.Core.Dsp;

namespace EdgeOccupancy.Core.Crystals;

/// <summary>
/// Counts samples against the monotonic clock. They arrive late by varying amounts, but never early, so the promptest
/// arrival of each second shows how the two clocks drift apart.
/// </summary>
internal sealed class RateCounter(double sampleRateHz)
{
    private const int MostSteps = 120;
    private const int FewestSteps = 4;

    /// <summary>A step that differs from the others by less than this has lost no samples.</summary>
    private const double SmallestLossS = 150e-6;

    private readonly Step[] _steps = new Step[MostSteps];
    private long _stepCount;
    private long _samples;
    private long _secondEnds = (long)sampleRateHz;
    private Arrival? _promptest;
    private Arrival? _promptestBefore;

    public PpmReading? Reading { get; private set; }

    public void Arrived(int samples, TimeSpan monotonic)
    {
        _samples += samples;
        double lagS = monotonic.TotalSeconds - (_samples / sampleRateHz);
        if (_promptest is null || lagS < _promptest.Value.LagS)
        {
            _promptest = new(monotonic.TotalSeconds, lagS);
        }
        if (_samples >= _secondEnds)
        {
            EndSecond(_promptest.Value);
        }
    }

    private static double Median(Span<double> values)
    {
        values.SortWithoutAllocating();
        return values[values.Length / 2];
    }

    /// <summary>
    /// Leaves out the steps in which samples were lost. The errors of the others cancel, but for the ends.
    /// </summary>
    private static PpmReading? Estimate(ReadOnlySpan<Step> steps)
    {
        Span<double> scratch = stackalloc double[steps.Length];
        for (int k = 0; k < steps.Length; k++)
        {
            scratch[k] = steps[k].GainedS / steps[k].LengthS;
        }
        double usualRate = Median(scratch);
        for (int k = 0; k < steps.Length; k++)
        {
            scratch[k] = steps[k].OffBy(usualRate);
        }
        double jitterS = 1.5 * Median(scratch);

        double gainedS = 0;
        double lengthS = 0;
        int losses = 0;
        double largestOffS = 0;
        foreach (Step step in steps)
        {
            bool hasLoss = step.OffBy(usualRate) > Math.Max(SmallestLossS, 5 * jitterS);
            if (hasLoss)
            {
                losses++;
                continue;
            }
            gainedS += step.GainedS;
            lengthS += step.LengthS;
            largestOffS = Math.Max(largestOffS, step.OffBy(usualRate));
        }
        // When other work begins on the machine, all arrivals come later from then on. The median misses that one step.
        double deviationS = Math.Max(2 * Math.Max(jitterS, 2e-6), largestOffS) * Math.Sqrt(1 + losses);
        return 3 * losses > steps.Length ? null : new(1e6 * gainedS / lengthS, 1e6 * deviationS / lengthS);
    }

    private void EndSecond(Arrival promptest)
    {
        if (_promptestBefore is { } before && promptest.AtS > before.AtS)
        {
            _steps[_stepCount % MostSteps] = new(promptest.AtS - before.AtS, before.LagS - promptest.LagS);
            _stepCount++;
        }
        _promptestBefore = promptest;
        _promptest = null;
        _secondEnds = _samples + (long)sampleRateHz;
        if (_stepCount >= FewestSteps)
        {
            Reading = Estimate(_steps.AsSpan(0, (int)Math.Min(_stepCount, MostSteps)));
        }
    }

    private readonly record struct Arrival(double AtS, double LagS);

    /// <summary>From one second's promptest arrival to the next one's.</summary>
    private readonly record struct Step(double LengthS, double GainedS)
    {
        public double OffBy(double rate) => Math.Abs(GainedS - (rate * LengthS));
    }
}
