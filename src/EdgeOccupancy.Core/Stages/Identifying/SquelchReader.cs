using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Stages.Identifying;

/// <summary>
/// Gathers what lies under 300 Hz into windows, and has each searched for a squelch code. Values are placed by their
/// time, so a tone stays in step across the pause of a retune.
/// </summary>
internal sealed class SquelchReader
{
    private const int WindowValues = 512;

    /// <summary>0.4 s: enough to tell 67.0 from 69.3 Hz, and for two words of DCS.</summary>
    private const int FewestValues = 320;
    private const int Stride = 5;
    private const double CutoffHz = 275;

    private static readonly float[] Taps = Decimator.LowPass(160, CutoffHz * Stride / Demodulator.RateHz);

    private readonly float[] _hz = new float[WindowValues];
    private readonly bool[] _isKnown = new bool[WindowValues];
    private readonly Votes _votes = new();
    private DateTime? _windowStartUtc;
    private double _energy;
    private int _values;
    private AccessCode _latest;

    /// <summary>How many windows were long enough to be searched.</summary>
    public int Windows { get; private set; }

    /// <summary>Found in half of the windows or more, and no other in any.</summary>
    public AccessCode Code =>
        _votes.Leader is var (code, count) && count == _votes.Total && 2 * count >= Windows ? code : default;

    /// <summary>The mean square of the deviation under 300 Hz.</summary>
    public double PowerHz2 => _energy / Math.Max(1, _values);

    /// <param name="symbolsHz">The momentary frequency, averaged over five values.</param>
    public void Read(ReadOnlySpan<float> symbolsHz, DateTime startUtc)
    {
        int span = (Taps.Length - 1) * Stride;
        _windowStartUtc ??= startUtc;
        double firstS = (startUtc - _windowStartUtc.Value).TotalSeconds;
        int place = (int)Math.Ceiling(firstS * SquelchCodes.RateHz);
        int first = (int)Math.Round(((place / SquelchCodes.RateHz) - firstS) * Demodulator.RateHz);
        for (; first + span < symbolsHz.Length; first += (int)(Demodulator.RateHz / SquelchCodes.RateHz))
        {
            if (place is < 0 or >= WindowValues)
            {
                EndWindow();
                _windowStartUtc = startUtc.AddSeconds(first / Demodulator.RateHz);
                place = 0;
            }
            _hz[place] = Filtered(symbolsHz[first..]);
            _isKnown[place] = true;
            place++;
        }
    }

    public void EndWindow()
    {
        int length = Array.LastIndexOf(_isKnown, true) + 1;
        int count = _isKnown.AsSpan().Count(true);
        TakeOffMean(count);
        if (count >= FewestValues)
        {
            Windows++;
            if (SquelchCodes.Find(_hz.AsSpan(0, length), _isKnown.AsSpan(0, length)) is { IsKnown: true } code)
            {
                _votes.Add(code);
                _latest = code;
            }
        }
        Array.Clear(_hz);
        Array.Clear(_isKnown);
        _windowStartUtc = null;
    }

    /// <summary>The code that was read since this was last asked, if any.</summary>
    public AccessCode TakeLatest()
    {
        AccessCode latest = _latest;
        _latest = default;
        return latest;
    }

    public void Clear()
    {
        Array.Clear(_hz);
        Array.Clear(_isKnown);
        _votes.Clear();
        _latest = default;
        _windowStartUtc = null;
        Windows = 0;
        _energy = 0;
        _values = 0;
    }

    private static float Filtered(ReadOnlySpan<float> symbolsHz)
    {
        float sum = 0;
        for (int n = 0; n < Taps.Length; n++)
        {
            sum += Taps[n] * symbolsHz[n * Stride];
        }
        return sum;
    }

    private void TakeOffMean(int count)
    {
        float sum = 0;
        foreach (float value in _hz)
        {
            sum += value;
        }
        for (int n = 0; n < WindowValues; n++)
        {
            _hz[n] -= _isKnown[n] ? sum / count : 0;
            _energy += _hz[n] * _hz[n];
        }
        _values += count;
    }
}
