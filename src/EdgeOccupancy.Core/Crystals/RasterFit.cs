namespace EdgeOccupancy.Core.Crystals;

/// <summary>How well each error of the crystal would put the emitters on their rasters.</summary>
internal static class RasterFit
{
    /// <summary>Of all emitters: those on a channel, those halfway between two, and those anywhere.</summary>
    private const double OnChannel = 0.72;
    private const double Halfway = 0.1;
    private const double Stray = 0.18;

    /// <summary>The chance that a band's users keep to no raster at all, as in the licence-free bands.</summary>
    private const double NoRaster = 0.3;

    /// <summary>
    /// The chance that all are off their raster alike: they may share one mast and its oscillator, or the band's first
    /// channel may be set wrongly. It is assumed, and so large that the raster alone is never surer than 95 %.
    /// </summary>
    private const double SharedOffset = 0.05;
    private const double DriftPpmPerMinute = 0.3;

    /// <summary>How accurate the transmitters are is not known, so each of these is tried.</summary>
    private static readonly double[] AccuraciesPpm = [0.25, 0.7, 2];

    public static PpmCurve Of(RasterEmitter[] emitters, DateTime nowUtc)
    {
        double[][] fits = Array.ConvertAll(AccuraciesPpm, accuracyPpm => Fit(emitters, accuracyPpm, nowUtc));
        double[] onRaster = [.. Enumerable.Range(0, PpmCurve.Points).Select(point => fits.Average(fit => fit[point]))];
        double channelPpm = emitters.Min(emitter => 1e6 * emitter.StepHz / emitter.Hz);
        double LogAt(int point)
        {
            double fit = double.Lerp(onRaster[point], MeanAround(onRaster, point, channelPpm / 2), SharedOffset);
            return Math.Log(NoRaster + ((1 - NoRaster) * fit));
        }
        return new([.. Enumerable.Range(0, PpmCurve.Points).Select(LogAt)]);
    }

    /// <summary>A shared offset looks like an error of the crystal, of up to half a channel either way.</summary>
    private static double MeanAround(double[] fit, int point, double reachPpm)
    {
        int reach = (int)Math.Min(fit.Length, reachPpm / PpmCurve.StepPpm);
        ReadOnlySpan<double> near = fit.AsSpan(Math.Max(0, point - reach)..Math.Min(fit.Length, point + reach + 1));
        double sum = 0;
        foreach (double each in near)
        {
            sum += each;
        }
        return sum / near.Length;
    }

    /// <returns>For each error, how much likelier the emitters are than if they lay anywhere.</returns>
    private static double[] Fit(RasterEmitter[] emitters, double accuracyPpm, DateTime nowUtc)
    {
        double[] fit = new double[PpmCurve.Points];
        Array.Fill(fit, 1);
        foreach (RasterEmitter emitter in emitters)
        {
            double hzPerPpm = emitter.Hz * 1e-6;
            double driftPpm = DriftPpmPerMinute * (nowUtc - emitter.SeenUtc).TotalMinutes;
            double measuredHz = double.Hypot(30, Math.Sqrt(emitter.VarianceHz2 / emitter.Looks));
            double deviationHz = double.Hypot(measuredHz, double.Hypot(accuracyPpm, driftPpm) * hzPerPpm);
            if (deviationHz < emitter.StepHz / 6)
            {
                Multiply(fit, emitter, deviationHz);
            }
        }
        return fit;
    }

    private static void Multiply(double[] fit, RasterEmitter emitter, double deviationHz)
    {
        double deviation = deviationHz / emitter.StepHz;
        double Near(double off) => off > 4 * deviation ? 0 : PpmCurve.Bell(off, deviation);
        for (int point = 0; point < fit.Length; point++)
        {
            double trueHz = emitter.Hz * (1 + (1e-6 * PpmCurve.PpmAt(point)));
            double channels = (trueHz - emitter.ChannelHz) / emitter.StepHz;
            double off = Math.Abs(channels - Math.Round(channels));
            fit[point] *= Stray + (OnChannel * Near(off)) + (Halfway * Near(0.5 - off));
        }
    }
}
