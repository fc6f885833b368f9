using System.Numerics;
using EdgeOccupancy.Core.Dsp;

namespace EdgeOccupancy.Core.Looks;

/// <summary>The bins of an FFT, around the frequency to which the receiver was tuned.</summary>
internal sealed class BinSpectrum(long centerHz, double sampleRateHz, int binCount) : Spectrum
{
    private readonly double _binsPerHz = binCount / sampleRateHz;
    private float[] _bins = [];
    private double _peakDensity = double.NaN;

    public long CenterHz => centerHz;

    public double SampleRateHz => sampleRateHz;

    public override double ResolutionHz => sampleRateHz / binCount;

    public override double PeakDensity
    {
        get
        {
            if (double.IsNaN(_peakDensity))
            {
                _peakDensity = HighestBin() * _binsPerHz;
            }
            return _peakDensity;
        }
    }

    /// <summary>It does not copy them.</summary>
    public void Show(float[] bins)
    {
        _bins = bins;
        _peakDensity = double.NaN;
    }

    public override double Power(double lowHz, double highHz)
    {
        double low = PlaceOf(lowHz);
        double high = PlaceOf(highHz);
        int first = (int)low;
        int last = (int)high;
        double power = 0;
        foreach (float bin in _bins.AsSpan(first, last - first))
        {
            power += bin;
        }
        return Math.Max(0, power - ((low - first) * _bins[first]) + ((high - last) * _bins[last]));
    }

    /// <summary>The mean frequency of the power within a window. NaN where there is none.</summary>
    public double CentroidHz(double aroundHz, double widthHz)
    {
        double low = PlaceOf(aroundHz - (widthHz / 2));
        double high = PlaceOf(aroundHz + (widthHz / 2));
        double power = 0;
        double moment = 0;
        for (int bin = (int)low; bin < high; bin++)
        {
            double inside = _bins[bin] * (Math.Min(high, bin + 1) - Math.Max(low, bin));
            power += inside;
            moment += inside * (bin - (binCount / 2));
        }
        return centerHz + (moment / power / _binsPerHz);
    }

    /// <summary>Bin k reaches from place k to place k + 1.</summary>
    private double PlaceOf(double hz) => Math.Clamp(((hz - centerHz) * _binsPerHz) + (binCount / 2) + 0.5, 0, binCount);

    private float HighestBin()
    {
        Vector<float> highest = default;
        for (int first = 0; first < binCount; first += Lanes.Count)
        {
            highest = Vector.MaxNative(highest, new(_bins, first));
        }
        float result = 0;
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            result = Math.Max(result, highest[lane]);
        }
        return result;
    }
}
