using EdgeOccupancy.Core.Dsp;

namespace EdgeOccupancy.Core.Looks.Floor;

/// <summary>Finds the noise floor in spectra of one size, as it would be with a flat passband.</summary>
internal sealed class FloorFinder
{
    /// <summary>
    /// With fewer independent values, as in a narrow recording, one look's floor is out by 0.5 dB or more.
    /// </summary>
    private const double AmpleValues = 200;
    private const int SmoothedLooks = 8;

    /// <summary>A floor that jumps by 6 dB has really changed.</summary>
    private const double JumpRatio = 4;

    private readonly NoiseCells _cells;
    private readonly float[] _received;
    private readonly float[] _flattened;
    private readonly double _cellHz;
    private readonly bool _smooths;
    private double _recentFloor = double.NaN;
    private int _floors;

    /// <param name="open">What the filter of the receiver or recorder lets through.</param>
    /// <param name="isRecording">Its looks are all of one hop.</param>
    public FloorFinder(int fftSize, double sampleRateHz, OpenSpan open, bool isRecording)
    {
        _smooths = isRecording;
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
        bool hasFewCells = _received.Length < NoiseFloor.FewestCells;
        if (isTypical && !floor.Crowded && !hasFewCells)
        {
            Passband.Learn(_received, floor.Power, averages);
        }
        double power = _smooths && _received.Length * averages < AmpleValues ? Smoothed(floor.Power) : floor.Power;
        return new(power / _cellHz, floor.Crowded && !hasFewCells);
    }

    private double Smoothed(double floor)
    {
        bool hasJumped = !(floor < _recentFloor * JumpRatio && floor > _recentFloor / JumpRatio);
        _floors = hasJumped ? 1 : Math.Min(_floors + 1, SmoothedLooks);
        _recentFloor = hasJumped ? floor : _recentFloor * Math.Pow(floor / _recentFloor, 1.0 / _floors);

        // A floor that is too low makes noise busy, so a look that shows more is believed.
        return Math.Max(floor, _recentFloor);
    }
}
