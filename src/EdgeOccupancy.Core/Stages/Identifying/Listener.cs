using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Stages.Identifying;

/// <summary>A time for which one signal was listened to, and what it was found to be.</summary>
internal readonly record struct Hearing(
    double FrequencyHz,
    DateTime FromUtc,
    DateTime ToUtc,
    double LevelDb,
    Identity Identity
)
{
    private const double NearHz = 3000;

    public double LengthS => (ToUtc - FromUtc).TotalSeconds;

    public bool IsOf(EmitterRecord emitter) =>
        Math.Abs(FrequencyHz - emitter.FrequencyHz) < Math.Max(NearHz, emitter.BandwidthHz / 2);
}

/// <summary>Listens to one transmission at a time, to find its kind and access code.</summary>
internal sealed class Listener(double sampleRateHz)
{
    private const int Smoothing = 5;
    private const int BlockValues = 120;

    /// <summary>Against the strongest 5 ms so far, in amplitude. Fades seldom go deeper for long.</summary>
    private const float OffUnder = 0.2f;

    private readonly Demodulator _demodulator = new(sampleRateHz);
    private readonly FrameReader _frames = new();
    private readonly SquelchReader _squelch = new();
    private readonly ModulationMeter _modulation = new();
    private DateTime _fromUtc;
    private double _power;
    private double _noiseShare;
    private int _onLooks;
    private float _strongest;

    /// <summary>Null while it is free.</summary>
    public RecordedGroup? Group { get; private set; }

    public int Place { get; private set; }

    public double FrequencyHz { get; private set; }

    public DateTime LastOnUtc { get; private set; }

    public void Begin(RecordedGroup group, int place, double frequencyHz, DateTime utc)
    {
        Group = group;
        Place = place;
        FrequencyHz = frequencyHz;
        LastOnUtc = utc;
        _fromUtc = utc;
        _power = 0;
        _noiseShare = 0;
        _onLooks = 0;
        _strongest = 0;
        _frames.Clear();
        _squelch.Clear();
        _modulation.Clear();
        _demodulator.Discard();
    }

    /// <summary>For samples that do not follow on from the last.</summary>
    public void Retune(long centerHz, DateTime utc)
    {
        ReadSegment();
        _demodulator.Restart(FrequencyHz - centerHz, utc);
    }

    /// <summary>How far a look's level lies over the mean so far.</summary>
    public double RiseDb(GroupLevels levels) => LevelDbIn(levels) - Decibels.FromPower(_power / _onLooks);

    public void NoteOn(Look look, GroupLevels levels)
    {
        LastOnUtc = look.Time.AddSeconds(look.DwellS);
        _power += Decibels.ToPower(LevelDbIn(levels));
        _noiseShare += Decibels.ToPower(levels.NoiseDb - levels.FlattenedDb[Place]) * 12_500 / levels.Group.BandwidthHz;
        _onLooks++;
    }

    public void Add(ReadOnlySpan<float> re, ReadOnlySpan<float> im)
    {
        _demodulator.Add(re, im);
        if (_demodulator.IsFull)
        {
            ReadSegment();
        }
    }

    /// <summary>
    /// What it has found so far. It goes on listening, and the next hearing begins where this one ends.
    /// </summary>
    public Hearing TakeHearing()
    {
        Hearing hearing = new(
            FrequencyHz,
            _fromUtc,
            LastOnUtc,
            Decibels.FromPower(_power / Math.Max(1, _onLooks)),
            Identify()
        );
        _fromUtc = LastOnUtc;
        return hearing;
    }

    public Hearing End()
    {
        ReadSegment();
        _squelch.EndWindow();
        Group = null;
        return TakeHearing();
    }

    /// <summary>In place. Each value becomes the mean of itself and those after it.</summary>
    private static void Smooth(Span<float> values)
    {
        for (int n = 0; n + Smoothing <= values.Length; n++)
        {
            values[n] = (values[n] + values[n + 1] + values[n + 2] + values[n + 3] + values[n + 4]) / Smoothing;
        }
    }

    private static float Mean(ReadOnlySpan<float> values)
    {
        float sum = 0;
        foreach (float value in values)
        {
            sum += value;
        }
        return sum / values.Length;
    }

    /// <summary>Weighted by power, so that the noise between bursts does not count.</summary>
    private static float MiddleHz(ReadOnlySpan<float> frequenciesHz, ReadOnlySpan<float> amplitudes)
    {
        double sum = 0;
        double weights = 0;
        for (int n = 0; n < amplitudes.Length; n++)
        {
            sum += frequenciesHz[n] * amplitudes[n] * amplitudes[n];
            weights += amplitudes[n] * amplitudes[n];
        }
        return (float)(sum / weights);
    }

    private double LevelDbIn(GroupLevels levels) => levels.FlattenedDb[Place] + levels.NoiseOffsetDb;

    private Identity Identify()
    {
        if (_frames.Result is { } digital)
        {
            return digital;
        }
        AccessCode code = _squelch.Code;
        return code.IsKnown
            ? new(SignalKind.Fm, code)
            : new(_modulation.Kind(_noiseShare / Math.Max(1, _onLooks), _squelch.PowerHz2));
    }

    private void ReadSegment()
    {
        Span<float> frequenciesHz = _demodulator.FrequenciesHz;
        Span<float> amplitudes = _demodulator.Amplitudes;
        Smooth(frequenciesHz);
        Smooth(amplitudes);
        var (first, end) = OnPart(amplitudes);
        if (first < end)
        {
            _frames.Read(frequenciesHz, MiddleHz(frequenciesHz, amplitudes));
            _modulation.Read(frequenciesHz[first..end], amplitudes[first..end], OffUnder * _strongest);
            _squelch.Read(frequenciesHz[first..end], _demodulator.StartUtc.AddSeconds(first / Demodulator.RateHz));
        }
        _demodulator.Discard();
    }

    /// <summary>Without the noise before the signal came and after it went.</summary>
    private (int First, int End) OnPart(ReadOnlySpan<float> amplitudes)
    {
        for (int at = 0; at + BlockValues <= amplitudes.Length; at += BlockValues)
        {
            _strongest = Math.Max(_strongest, Mean(amplitudes.Slice(at, BlockValues)));
        }
        double onUntilS = (LastOnUtc - _demodulator.StartUtc).TotalSeconds;
        int end = (int)Math.Clamp(onUntilS * Demodulator.RateHz, 0, amplitudes.Length);

        // The looks in which it came and went hold some of each.
        bool isFirstSegment = _demodulator.StartUtc < _fromUtc.AddMilliseconds(5);
        bool hasEnded = end < amplitudes.Length - BlockValues;
        return (isFirstSegment ? BlockValues : Smoothing, end - (hasEnded ? BlockValues : Smoothing));
    }
}
