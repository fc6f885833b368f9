using EdgeOccupancy.Core.Dsp;

namespace EdgeOccupancy.Core.Crystals;

/// <summary>Counts samples against the monotonic clock, second by second, which gives the crystal's error.</summary>
internal sealed class RateCounter(double sampleRateHz)
{
    private const int MostSteps = 120;
    private const int FewestSteps = 4;

    /// <summary>Losses that come every second leave most of these shorter steps whole.</summary>
    private const int PartsOfSecond = 8;

    /// <summary>A fifth of one USB packet at 2.4 MS/s. Smaller losses are left to the sign test.</summary>
    private const double SmallestLossS = 20e-6;

    /// <summary>For a sign test. Fair coins lean so far once in 700 times, and steps that cancel more seldom.</summary>
    private const double LopsidedDeviations = 3;

    /// <summary>A crystal drifts by so much within the steps, which makes them lopsided too.</summary>
    private const double DriftPpm = 1;

    private readonly LagSteps _seconds = new((long)sampleRateHz, MostSteps);
    private readonly LagSteps _parts = new((long)(sampleRateHz / PartsOfSecond), PartsOfSecond * MostSteps);
    private long _samples;

    public static TimeSpan Memory { get; } = TimeSpan.FromSeconds(MostSteps);

    public PpmReading? Reading { get; private set; }

    public void Arrived(int samples, TimeSpan monotonic)
    {
        _samples += samples;
        double lagS = monotonic.TotalSeconds - (_samples / sampleRateHz);
        _parts.Add(_samples, monotonic.TotalSeconds, lagS);
        bool hasSecondEnded = _seconds.Add(_samples, monotonic.TotalSeconds, lagS);
        if (hasSecondEnded && _seconds.Steps.Length >= FewestSteps)
        {
            Reading = Estimate(_seconds.Steps) is { } reading ? Checked(reading) : null;
        }
    }

    /// <summary>
    /// A late arrival is made up for by the next, so half of all steps are ahead of the true rate. A loss never is: it
    /// lowers the reading, and leaves most steps ahead of that.
    /// </summary>
    private static bool AreMostAhead(ReadOnlySpan<LagStep> steps, PpmReading reading)
    {
        double highestRate = 1e-6 * (reading.Ppm + (2 * reading.DeviationPpm) + DriftPpm);
        int lead = 0;
        foreach (LagStep step in steps)
        {
            lead += Math.Sign(step.AheadOf(highestRate));
        }
        return lead > LopsidedDeviations * Math.Sqrt(steps.Length);
    }

    private static double Median(Span<double> values)
    {
        values.SortWithoutAllocating();
        return values[values.Length / 2];
    }

    /// <summary>
    /// Leaves out the steps in which samples were lost. The errors of the others cancel, but for the ends.
    /// </summary>
    private static PpmReading? Estimate(ReadOnlySpan<LagStep> steps)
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
        foreach (LagStep step in steps)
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

    private PpmReading Checked(PpmReading reading) =>
        reading with
        {
            IsSpoiled = AreMostAhead(_seconds.Steps, reading) || AreMostAhead(_parts.Steps, reading),
        };
}
