using EdgeOccupancy.Core.Dsp;

namespace EdgeOccupancy.Core.Stages.Identifying;

/// <summary>
/// Turns one channel of a receiver's samples into its momentary frequency and amplitude, at five values to a symbol of
/// DMR and P25. They stay in memory for half a second at most, and are never played or stored.
/// </summary>
internal sealed class Demodulator
{
    public const double RateHz = 24_000;

    /// <summary>In one call of <see cref="Add"/>.</summary>
    public const int MostSamples = 4096;
    private const int SegmentValues = 12_000;
    private const double CutoffHz = 6_800;
    private const double BetweenRateHz = 96_000;

    private readonly double _sampleRateHz;
    private readonly double _channelRateHz;
    private readonly Decimator _coarse;
    private readonly Decimator _fine;
    private readonly double _delayS;
    private readonly float[] _re = new float[MostSamples + 1];
    private readonly float[] _im = new float[MostSamples + 1];
    private readonly float[] _frequenciesHz;
    private readonly float[] _amplitudes;
    private (float Re, float Im) _before;
    private float _frequencyBeforeHz;

    /// <summary>Where the next value lies, in the channel's samples after the one before.</summary>
    private double _next;
    private int _count;

    public Demodulator(double sampleRateHz)
    {
        _sampleRateHz = sampleRateHz;
        int coarse = Math.Max(1, (int)(sampleRateHz / BetweenRateHz));
        double betweenHz = sampleRateHz / coarse;
        int fine = Math.Max(1, (int)(betweenHz / RateHz));
        _channelRateHz = betweenHz / fine;
        _coarse = new(coarse, Decimator.MovingMeans(coarse), MostSamples);
        _fine = new(fine, Decimator.LowPass(32 * fine, Math.Min(0.5, CutoffHz / betweenHz)), MostSamples + 1);
        _delayS = (_coarse.Delay / sampleRateHz) + (_fine.Delay / betweenHz);
        _frequenciesHz = new float[SegmentValues + (int)(MostSamples * RateHz / sampleRateHz) + 8];
        _amplitudes = new float[_frequenciesHz.Length];
    }

    /// <summary>Of the first value that it holds.</summary>
    public DateTime StartUtc { get; private set; }

    public bool IsFull => _count >= SegmentValues;

    public Span<float> FrequenciesHz => _frequenciesHz.AsSpan(0, _count);

    public Span<float> Amplitudes => _amplitudes.AsSpan(0, _count);

    /// <summary>For samples that do not follow on from the last.</summary>
    public void Restart(double offsetHz, DateTime utc)
    {
        _coarse.Restart(offsetHz / _sampleRateHz);
        _fine.Restart(0);
        _before = default;
        _next = 0;
        _count = 0;
        StartUtc = utc.AddSeconds(_delayS);
    }

    /// <summary>Forgets the values, and goes on.</summary>
    public void Discard()
    {
        StartUtc = StartUtc.AddSeconds(_count / RateHz);
        _count = 0;
    }

    public void Add(ReadOnlySpan<float> re, ReadOnlySpan<float> im)
    {
        int count = _coarse.Add(re, im, _re, _im);
        count = _fine.Add(_re.AsSpan(0, count), _im.AsSpan(0, count), _re, _im);
        float hzPerRadian = (float)(_channelRateHz / Math.Tau);
        for (int n = 0; n < count; n++)
        {
            float turnRe = (_re[n] * _before.Re) + (_im[n] * _before.Im);
            float turnIm = (_im[n] * _before.Re) - (_re[n] * _before.Im);
            _before = (_re[n], _im[n]);
            Resample(hzPerRadian * MathF.Atan2(turnIm, turnRe), MathF.Sqrt((_re[n] * _re[n]) + (_im[n] * _im[n])));
        }
    }

    private void Resample(float frequencyHz, float amplitude)
    {
        while (_next <= 1)
        {
            _frequenciesHz[_count] = float.Lerp(_frequencyBeforeHz, frequencyHz, (float)_next);
            _amplitudes[_count] = amplitude;
            _count++;
            _next += _channelRateHz / RateHz;
        }
        _next--;
        _frequencyBeforeHz = frequencyHz;
    }
}
