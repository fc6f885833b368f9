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

    /// <summary>It follows on from another hearing, but is of another transmitter.</summary>
    public bool TakesOver { get; init; }

    public double LengthS => (ToUtc - FromUtc).TotalSeconds;

    public bool IsOf(EmitterRecord emitter) =>
        Math.Abs(FrequencyHz - emitter.FrequencyHz) < Math.Max(NearHz, emitter.BandwidthHz / 2);
}

/// <summary>Listens to one transmission at a time, to find its kind and access code.</summary>
internal sealed class Listener(double sampleRateHz, Action<Hearing> keep)
{
    private const int Smoothing = 5;
    private const int BlockValues = 120;

    /// <summary>Against the strongest 5 ms so far, in amplitude. Fades seldom go deeper for long.</summary>
    private const float OffUnder = 0.2f;

    /// <summary>A code that is not read again for this long is claimed no further.</summary>
    private const double UncodedAfterS = 1.8;

    /// <summary>15 dB. In a weaker signal the first reading of a code may take longer.</summary>
    private const double ClearNoiseShare = 0.032;

    /// <summary>A code has nearly always been found by then.</summary>
    private const double CodedWithinS = 1.5;

    private readonly Demodulator _demodulator = new(sampleRateHz);
    private readonly FrameReader _frames = new();
    private readonly SquelchReader _squelch = new();
    private readonly ModulationMeter _modulation = new();
    private DateTime _fromUtc;
    private double _power;
    private double _noiseShare;
    private int _onLooks;
    private float _strongest;
    private bool _takesOver;

    /// <summary>Where this transmitter's signal began, which may be in an earlier interval.</summary>
    private DateTime _beganUtc;

    /// <summary>What it was when a code was last read, and when that was.</summary>
    private (Identity Identity, AccessCode Code, DateTime Utc)? _confirmed;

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
        _power = 0;
        _noiseShare = 0;
        _onLooks = 0;
        _strongest = 0;
        BeginHearing(utc, takesOver: false);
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
    /// Hands over what it has found so far, and goes on. A signal too new to have shown a code waits for the next time.
    /// </summary>
    public void EndInterval()
    {
        Identity identity = Identify();
        if (identity.Code.IsKnown || (LastOnUtc - _beganUtc).TotalSeconds > CodedWithinS)
        {
            HandOver(identity, LastOnUtc);
        }
    }

    public void End()
    {
        ReadSegment();
        _squelch.EndWindow();
        FollowCode(LastOnUtc);
        Group = null;
        HandOver(Identify(), LastOnUtc);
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

    private double NoiseShare => _noiseShare / Math.Max(1, _onLooks);

    private void BeginHearing(DateTime utc, bool takesOver)
    {
        _fromUtc = takesOver ? _fromUtc : utc;
        _beganUtc = utc;
        _takesOver = takesOver;
        _confirmed = null;
        _frames.Clear();
        _squelch.Clear();
        _modulation.Clear();
    }

    private void HandOver(Identity identity, DateTime untilUtc)
    {
        if (untilUtc > _fromUtc)
        {
            keep(
                new(FrequencyHz, _fromUtc, untilUtc, Decibels.FromPower(_power / Math.Max(1, _onLooks)), identity)
                {
                    TakesOver = _takesOver,
                }
            );
            _fromUtc = untilUtc;
            _takesOver = false;
        }
    }

    /// <summary>One user may follow another with no pause, or key up over it. Only the code shows that.</summary>
    private void FollowCode(DateTime nowUtc)
    {
        const double ReadingTakesS = 0.7;
        AccessCode ofFrames = _frames.TakeLatest();
        AccessCode ofSquelch = _squelch.TakeLatest();
        AccessCode read = ofFrames.IsKnown ? ofFrames : ofSquelch;
        double unreadS = (nowUtc - (_confirmed?.Utc ?? _beganUtc)).TotalSeconds;
        bool isOverdue = unreadS > UncodedAfterS + (read.IsKnown ? ReadingTakesS : 0);
        if (_confirmed is { } before && (read.IsKnown ? read != before.Code : isOverdue))
        {
            HandOver(before.Identity, before.Utc);
            BeginHearing(before.Utc, takesOver: true);
        }
        else if (_confirmed is null && read.IsKnown && isOverdue && NoiseShare < ClearNoiseShare)
        {
            HandOver(new(_modulation.Kind(NoiseShare, _squelch.PowerHz2)), nowUtc.AddSeconds(-ReadingTakesS));
            BeginHearing(nowUtc.AddSeconds(-ReadingTakesS), takesOver: true);
        }
        else if (read.IsKnown)
        {
            _confirmed = (Identify(), read, nowUtc);
        }
    }

    private Identity Identify()
    {
        if (_frames.Result is { } digital)
        {
            return digital;
        }
        AccessCode code = _squelch.Code;
        return code.IsKnown ? new(SignalKind.Fm, code) : new(_modulation.Kind(NoiseShare, _squelch.PowerHz2));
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
            FollowCode(_demodulator.StartUtc.AddSeconds(end / Demodulator.RateHz));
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
        bool isFirstSegment = _demodulator.StartUtc < _beganUtc.AddMilliseconds(5);
        bool hasEnded = end < amplitudes.Length - BlockValues;
        return (isFirstSegment ? BlockValues : Smoothing, end - (hasEnded ? BlockValues : Smoothing));
    }
}
