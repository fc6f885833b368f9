using System.Numerics;
using EdgeOccupancy.Core.Dsp;

namespace EdgeOccupancy.Core.Looks.Floor;

/// <summary>
/// The part of a recording that its recorder's filter let through, in shares of the sample rate from the centre.
/// Outside it lies the stop band, which shows neither signals nor the noise.
/// </summary>
internal readonly record struct OpenSpan(double Low, double High)
{
    private const int FewestFrames = 6;
    private const int FewestBins = 24;

    /// <summary>A filter's edge falls at least this far within a fifth of its width.</summary>
    private const double CliffDb = 25;

    /// <summary>Few signals are received this far over the noise, so a plateau as high is the noise itself.</summary>
    private const double DeepDb = 45;

    /// <summary>Of the power from sample to sample: 2 for noise, and about 1 for FM, FSK and PSK.</summary>
    private const double NoiseKurtosis = 1.6;

    public static OpenSpan Whole { get; } = new(-0.5, 0.5);

    public bool Holds(double offset) => offset >= Low && offset <= High;

    /// <summary>
    /// A filter shows as two equal, level shoulders that end in cliffs. A flat signal has those too, so either
    /// something must rise above them, or they must be very high and behave like noise.
    /// </summary>
    /// <param name="iq">The recording's beginning.</param>
    public static OpenSpan Find(IqFormat format, ReadOnlySpan<byte> iq, int fftSize)
    {
        float[][] frames = Frames(format, iq, fftSize);
        if (frames.Length < FewestFrames)
        {
            return Whole;
        }
        double[] usualDb = Smoothed([.. Enumerable.Range(0, fftSize).Select(bin => MedianDb(frames, bin))]);
        double stopDb = Quantile(usualDb, 0.05);
        var (first, last) = AroundCentre(usualDb, stopDb + CliffDb);
        int fifth = (last - first) / 5;
        if (last - first < FewestBins || first < fifth / 2 || last + (fifth / 2) >= fftSize)
        {
            return Whole;
        }
        double lowShoulderDb = Quantile(usualDb[(first + (fifth / 2))..(first + fifth + 1)], 0.5);
        double highShoulderDb = Quantile(usualDb[(last - fifth)..(last - (fifth / 2) + 1)], 0.5);
        double shoulderDb = (lowShoulderDb + highShoulderDb) / 2;
        double beyondDb = Math.Max(usualDb[Math.Max(0, first - fifth)], usualDb[Math.Min(fftSize - 1, last + fifth)]);
        bool hasShoulders = Math.Abs(lowShoulderDb - highShoulderDb) < 4 && shoulderDb - beyondDb > CliffDb;
        bool isLevel = Quantile(usualDb[first..last], 0.4) < shoulderDb + 3;
        bool holdsSignal = frames.Count(frame => Decibels.FromPower(frame[first..last].Max()) > shoulderDb + 20) >= 2;
        bool isDeepNoise = shoulderDb - stopDb > DeepDb && UsualKurtosis(format, iq, fftSize) > NoiseKurtosis;
        if (!hasShoulders || !isLevel || !(holdsSignal || isDeepNoise))
        {
            return Whole;
        }
        int low = Array.FindIndex(usualDb, first, levelDb => levelDb > shoulderDb - 3);
        int high = Array.FindLastIndex(usualDb, last, levelDb => levelDb > shoulderDb - 3);
        return new(((low - 0.5) / fftSize) - 0.5, ((high + 0.5) / fftSize) - 0.5);
    }

    private static float[][] Frames(IqFormat format, ReadOnlySpan<byte> iq, int fftSize)
    {
        const int MostFrames = 128;
        Spectrometer spectrometer = new(fftSize);
        int frameBytes = fftSize * format.BytesPerSample();
        var frames = new float[Math.Min(MostFrames, iq.Length / frameBytes)][];
        for (int frame = 0; frame < frames.Length; frame++)
        {
            frames[frame] = [.. spectrometer.Measure(format, iq.Slice(frame * frameBytes, frameBytes), Complex.Zero)];
        }
        return frames;
    }

    private static double MedianDb(float[][] frames, int bin) =>
        Quantile([.. frames.Select(frame => Decibels.FromPower(frame[bin]))], 0.5);

    private static double[] Smoothed(double[] levelsDb) =>
        [
            .. levelsDb.Select(
                (_, bin) => Quantile(levelsDb[Math.Max(0, bin - 2)..Math.Min(levelsDb.Length, bin + 3)], 0.5)
            ),
        ];

    private static double Quantile(double[] values, double share) =>
        values.Order().ElementAt((int)(share * values.Length));

    private static (int First, int Last) AroundCentre(double[] levelsDb, double aboveDb)
    {
        int centre = levelsDb.Length / 2;
        int below = Array.FindLastIndex(levelsDb, centre, levelDb => !(levelDb > aboveDb));
        int above = Array.FindIndex(levelsDb, centre, levelDb => !(levelDb > aboveDb));
        return (below + 1, above < 0 ? levelsDb.Length - 1 : above - 1);
    }

    private static double UsualKurtosis(IqFormat format, ReadOnlySpan<byte> iq, int fftSize)
    {
        double[] kurtoses = new double[Math.Min(128, iq.Length / format.BytesPerSample() / fftSize)];
        for (int frame = 0; frame < kurtoses.Length; frame++)
        {
            double sum = 0;
            double sumOfSquares = 0;
            for (int n = frame * fftSize; n < (frame + 1) * fftSize; n++)
            {
                double power = Math.Pow(format.SampleAt(iq, n).Magnitude, 2);
                sum += power;
                sumOfSquares += power * power;
            }
            kurtoses[frame] = fftSize * sumOfSquares / (sum * sum);
        }
        return Quantile(kurtoses, 0.5);
    }
}
