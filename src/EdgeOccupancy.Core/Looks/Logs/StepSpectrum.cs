using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Core.Looks.Logs;

/// <summary>The frequency steps of one sweep of a log.</summary>
internal sealed class StepSpectrum : Spectrum
{
    private readonly int[] _order;
    private readonly Channel[] _steps;
    private readonly double[] _highsHz;
    private readonly double _narrowestHz;
    private readonly float[] _stepsDb;
    private double _peakDensity = double.NaN;

    /// <param name="stepsDb">Its owner fills it anew for each sweep, and then calls <see cref="Refresh"/>.</param>
    /// <param name="filterHz">An analyser's resolution bandwidth, or 0.</param>
    public StepSpectrum(IReadOnlyList<Channel> steps, float[] stepsDb, double filterHz)
    {
        _order = [.. Enumerable.Range(0, steps.Count).OrderBy(step => steps[step].HighHz)];
        _steps = Array.ConvertAll(_order, step => steps[step]);
        _highsHz = Array.ConvertAll(_steps, step => step.HighHz);
        _narrowestHz = steps.Min(step => step.BandwidthHz);
        _stepsDb = stepsDb;
        FilterHz = filterHz;
        ResolutionHz = Math.Max(filterHz, steps.Max(step => step.BandwidthHz));
    }

    public override double ResolutionHz { get; }

    public override double PeakDensity
    {
        get
        {
            if (double.IsNaN(_peakDensity))
            {
                _peakDensity = Decibels.ToPower(HighestDb()) / _narrowestHz;
            }
            return _peakDensity;
        }
    }

    private double FilterHz { get; }

    public void Refresh() => _peakDensity = double.NaN;

    public override double Power(double lowHz, double highHz)
    {
        int found = Array.BinarySearch(_highsHz, lowHz);
        double reachedHz = lowHz;
        double power = 0;
        for (int k = found < 0 ? ~found : found; k < _steps.Length && _steps[k].LowHz < highHz; k++)
        {
            // Where two rows overlap, the overlap counts once.
            Channel step = _steps[k];
            double insideHz = Math.Min(step.HighHz, highHz) - Math.Max(step.LowHz, reachedHz);
            float levelDb = _stepsDb[_order[k]];
            if (insideHz > 0 && !float.IsNaN(levelDb))
            {
                power += Decibels.ToPower(levelDb) * insideHz / Math.Max(step.BandwidthHz, FilterHz);
                reachedHz = step.HighHz;
            }
        }
        return power;
    }

    private float HighestDb()
    {
        float highestDb = float.NegativeInfinity;
        foreach (float levelDb in _stepsDb)
        {
            highestDb = float.MaxNumber(highestDb, levelDb);
        }
        return highestDb;
    }
}
