namespace EdgeOccupancy.Receivers;

/// <summary>
/// Works out when each sample was taken, for a stream that carries no timestamps. No sample arrives before it was
/// taken, so the promptest recent arrival ties the sample count to the monotonic clock, however late the others were.
/// </summary>
/// <param name="samplesInFlight">How many the driver can hold back, unseen, without losing any.</param>
internal sealed class SampleClock(double sampleRateHz, int samplesInFlight = 0)
{
    private const double ShortestWindowS = 0.05;

    /// <summary>A slip this large is no drift or scheduling delay.</summary>
    private const double LossS = 0.02;

    /// <summary>In a shorter one, every arrival could be late, and old samples would pass for new ones.</summary>
    private readonly double _windowSamples = Math.Max(ShortestWindowS * sampleRateHz, samplesInFlight);
    private double _zeroS = double.MaxValue;
    private double _earlierBestS = double.MaxValue;
    private double _bestS = double.MaxValue;
    private long _windowStart;
    private bool _slipped;

    public long Samples { get; private set; }

    /// <summary>When the next sample to be read was taken.</summary>
    public TimeSpan Next => TimeSpan.FromSeconds(_zeroS + (Samples / sampleRateHz));

    /// <param name="waited">The reader had to wait for them, so no backlog lay behind them.</param>
    public void Arrived(int samples, TimeSpan monotonic, bool waited)
    {
        Samples += samples;
        _bestS = Math.Min(_bestS, monotonic.TotalSeconds - (Samples / sampleRateHz));
        _zeroS = Math.Min(_zeroS, _bestS);
        if (waited && Samples - _windowStart >= _windowSamples)
        {
            // Only here may the clock move later: for a slow crystal, or for samples lost without notice.
            double zeroS = Math.Min(_earlierBestS, _bestS);
            _slipped |= zeroS - _zeroS > LossS;
            _zeroS = zeroS;
            _earlierBestS = _bestS;
            _bestS = double.MaxValue;
            _windowStart = Samples;
        }
    }

    /// <summary>
    /// For a stream in which waiting proves nothing: lets the clock move later by as much as a crystal can be slow.
    /// </summary>
    public void AllowForDrift(int samples)
    {
        _zeroS += 300e-6 * samples / sampleRateHz;
        _bestS = _zeroS;
    }

    /// <summary>Whether the count has fallen behind real time since this was last asked.</summary>
    public bool TakeSlip()
    {
        bool slipped = _slipped;
        _slipped = false;
        return slipped;
    }
}
