using EdgeOccupancy.Core.Dsp;

namespace EdgeOccupancy.Core.Looks.Floor;

/// <summary>Finds the noise floor in spectra of one size, as it would be with a flat passband.</summary>
internal sealed class FloorFinder
{
    /// <summary>Behind a narrow filter the cells are too few for one look to be enough.</summary>
    private const int SmoothedLooks = 8;

    private readonly NoiseCells _cells;
    private readonly float[] _received;
    private readonly float[] _flattened;
    private readonly double _cellHz;
    private double _recentFloor = double.NaN;
    private int _floors;

    public FloorFinder(int fftSize, double sampleRateHz, OpenSpan open)
    {
        _cells = new(fftSize, open);
        _received = new float[_cells.Offsets.Length];
        _flattened = new float[_received.Length];
        _cellHz = _cells.BinsInEach * sampleRateHz / fftSize;
        Passband = new(_cells, fftSize);
    }

    public Passband Passband { get; }

    public int BinsInCell => _cells.BinsInEach;

    /// <param name="bins">As they were received.</param>
    /// <param name="averages">Independent values in each cell.</param>
    /// <param name="isTypical">The look may teach the passband's shape.</param>
    public NoiseFloor FloorPerHz(ReadOnlySpan<float> bins, double averages, bool isTypical)
    {
        _cells.Sum(bins, _received);
        Passband.FlattenCells(_received, _flattened);
        NoiseFloor floor = NoiseFloor.Estimate(_flattened, averages);
        if (_received.Length < NoiseFloor.FewestCells)
        {
            return new(Smoothed(floor.Power) / _cellHz, Crowded: false);
        }
        if (isTypical && !floor.Crowded)
        {
            Passband.Learn(_received, floor.Power, averages);
        }
        return floor with { Power = floor.Power / _cellHz };
    }

    private double Smoothed(double floor)
    {
        _floors = Math.Min(_floors + 1, SmoothedLooks);
        _recentFloor =
            _floors == 1 || _recentFloor <= 0 ? floor : _recentFloor * Math.Pow(floor / _recentFloor, 1.0 / _floors);
        return _recentFloor;
    }
}
