using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Looks.Visiting;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Stages.Identifying;

/// <summary>
/// Finds the kind and access code of the transmissions in the bands that ask for it. It needs unbroken samples: every
/// look of a recording or of one hop, and when sweeping the listening times that the schedule grants.
/// </summary>
internal sealed class IdentityMarker : IMarker
{
    private const int MostAtOnce = 8;
    private const int MostHearings = 4 * TransmissionLog.Budget;
    private const double SilenceS = 0.3;
    private const double OtherSignalDb = 8;

    /// <summary>A shorter hearing is a click, or too short for any kind to be told.</summary>
    private const double ShortestS = 0.02;
    private const double NarrowHz = 12_500;

    private readonly VisitSchedule? _visits;
    private readonly bool _isOn;
    private readonly List<Hearing> _hearings;
    private readonly DateTime[][] _heardUtc;
    private readonly float[] _re;
    private readonly float[] _im;
    private Listener[] _listeners = [];
    private Visit _lastVisit;
    private DateTime _nextUtc;

    public IdentityMarker(Layout layout, VisitSchedule? visits)
    {
        _visits = visits is { Plan.IsContinuous: false } ? visits : null;
        _isOn = layout.Bands.Any(band => band.Identifies);
        _hearings = new(_isOn ? MostHearings : 0);
        _heardUtc = [.. layout.Groups.Select(group => new DateTime[group.Band.Identifies ? group.Channels.Length : 0])];
        _re = new float[_isOn ? Demodulator.MostSamples : 0];
        _im = new float[_re.Length];
    }

    public void Examine(Look look)
    {
        if (_isOn && _visits is null)
        {
            Listen(look);
        }
        else if (_isOn)
        {
            EndAll();
            _visits!.AskToListen(look.Visit.Hop, Interest(look));
        }
    }

    public void ExamineCheck(Look look)
    {
        if (look.Visit.Purpose == Purpose.Listen)
        {
            Listen(look);
        }
    }

    /// <param name="isLast">No look follows on from this interval.</param>
    /// <returns>Null where it has never had samples to listen to.</returns>
    public Hearing[]? Finish(bool isLast)
    {
        foreach (Listener listener in _listeners.Where(listener => listener.Group is not null))
        {
            if (isLast)
            {
                listener.End();
            }
            else
            {
                listener.EndInterval();
            }
        }
        Hearing[] hearings = [.. _hearings];
        _hearings.Clear();
        return _listeners.Length == 0 ? null : hearings;
    }

    private static bool IsUser(GroupLevels levels, int place) =>
        levels.IsBusy(place) && !levels.Has(place, Mark.Spill | Mark.OnlyMirror);

    /// <returns>Null where the signal is too wide for any of the kinds.</returns>
    private static double? CentreOf(BinSpectrum spectrum, GroupLevels levels, Channel channel)
    {
        double centreHz = spectrum.CentroidHz(channel.FrequencyHz, channel.BandwidthHz);
        centreHz = spectrum.CentroidHz(spectrum.CentroidHz(centreHz, NarrowHz), NarrowHz);
        double noise = Decibels.ToPower(levels.NoiseDb) * NarrowHz / channel.BandwidthHz;
        bool isNarrow =
            spectrum.PowerAround(centreHz, NarrowHz)
            > 0.85 * (spectrum.PowerAround(centreHz, 1.4 * NarrowHz) - (0.4 * noise));
        if (!isNarrow || !(Math.Abs(centreHz - channel.FrequencyHz) <= channel.BandwidthHz / 2))
        {
            return null;
        }

        // One look catches a swing of the modulation, so a centre near the channel's is taken to be that.
        return !levels.Group.Band.IsSearch && Math.Abs(centreHz - channel.FrequencyHz) < 2000
            ? channel.FrequencyHz
            : centreHz;
    }

    /// <summary>The longer its users have not been listened to, the more a hop is worth listening to.</summary>
    private double Interest(Look look)
    {
        const double MostS = 600;
        double interest = 0;
        foreach (GroupLevels levels in look.Groups)
        {
            DateTime[] heardUtc = _heardUtc[levels.Group.Index];
            for (int place = 0; place < heardUtc.Length && levels.IsObserved; place++)
            {
                bool counts = IsUser(levels, place) && !levels.Has(place, Mark.Ghost);
                interest += counts ? Math.Min(MostS, (look.Time - heardUtc[place]).Duration().TotalSeconds) : 0;
            }
        }
        return interest;
    }

    private void Listen(Look look)
    {
        if (look.Spectrum is not BinSpectrum spectrum)
        {
            return;
        }
        if (_listeners.Length == 0)
        {
            _listeners = NewListeners(spectrum.SampleRateHz);
        }
        bool followsOn = FollowsOn(look);
        foreach (Listener listener in _listeners)
        {
            if (listener.Group is not null && (look.Time - listener.LastOnUtc).Duration().TotalSeconds > SilenceS)
            {
                listener.End();
            }
            if (listener.Group is not null && !followsOn)
            {
                listener.Retune(spectrum.CenterHz, look.Time);
            }
        }
        foreach (GroupLevels levels in look.Groups)
        {
            if (levels.Group.Band.Identifies)
            {
                FollowUsers(look, spectrum, levels);
            }
        }
        Feed(look);
    }

    private Listener[] NewListeners(double sampleRateHz) =>
        [.. Enumerable.Range(0, MostAtOnce).Select(_ => new Listener(sampleRateHz, Keep))];

    private bool FollowsOn(Look look)
    {
        bool isSameTuning = look.Visit.CenterHz == _lastVisit.CenterHz && !look.Visit.FollowsPause;
        bool followsOn =
            isSameTuning
            && !look.Flags.HasFlag(Quality.SamplesLost)
            && (look.Time - _nextUtc).Duration().TotalSeconds < 0.002;
        _lastVisit = look.Visit;
        _nextUtc = look.Time.AddSeconds(look.DwellS);
        return followsOn;
    }

    private void FollowUsers(Look look, BinSpectrum spectrum, GroupLevels levels)
    {
        foreach (Listener listener in _listeners)
        {
            if (ReferenceEquals(listener.Group, levels.Group) && IsStillOn(levels, listener))
            {
                Follow(listener, look, levels);
            }
        }
        for (int place = levels.NextBusy(0); place >= 0; place = levels.NextBusy(place + 1))
        {
            _heardUtc[levels.Group.Index][place] = look.Time;
            Channel channel = levels.Group.Channels[place];
            if (!IsUser(levels, place) || levels.Has(place, Mark.Ghost) || FreeListener(channel.FrequencyHz, 0) is null)
            {
                continue;
            }
            if (
                CentreOf(spectrum, levels, channel) is { } centreHz
                && FreeListener(centreHz, NarrowHz / 2) is { } listener
            )
            {
                listener.Begin(levels.Group, place, centreHz, look.Time);
                listener.Retune(spectrum.CenterHz, look.Time);
                listener.NoteOn(look, levels);
            }
        }
    }

    /// <summary>A much weaker signal does not keep a hearing going, and a much stronger one begins another.</summary>
    private static void Follow(Listener listener, Look look, GroupLevels levels)
    {
        double riseDb = listener.RiseDb(levels);
        if (riseDb > OtherSignalDb)
        {
            listener.End();
        }
        else if (riseDb > -OtherSignalDb)
        {
            listener.NoteOn(look, levels);
        }
    }

    /// <summary>A signal between two channels is now the own of one, and now of the other.</summary>
    private static bool IsStillOn(GroupLevels levels, Listener listener)
    {
        bool isOwn = IsUser(levels, listener.Place);
        bool straddles =
            Math.Abs(listener.FrequencyHz - levels.Group.Channels[listener.Place].FrequencyHz)
            > levels.Group.BandwidthHz / 4;
        return isOwn || (straddles && levels.IsBusy(listener.Place));
    }

    /// <returns>Null when there is none, or when one already listens that near.</returns>
    private Listener? FreeListener(double hz, double nearHz)
    {
        Listener? free = null;
        foreach (Listener listener in _listeners)
        {
            if (listener.Group is not null && Math.Abs(listener.FrequencyHz - hz) <= nearHz)
            {
                return null;
            }
            free = listener.Group is null ? listener : free;
        }
        return free;
    }

    private void Feed(Look look)
    {
        int stepBytes = Demodulator.MostSamples * look.SampleFormat.BytesPerSample();
        for (int first = 0; first < look.Samples.Length && IsAnyListening(); first += stepBytes)
        {
            ReadOnlySpan<byte> iq = look.Samples.Span.Slice(first, Math.Min(stepBytes, look.Samples.Length - first));
            int count = iq.Length / look.SampleFormat.BytesPerSample();
            look.SampleFormat.Split(iq, _re, _im);
            foreach (Listener listener in _listeners)
            {
                if (listener.Group is not null)
                {
                    listener.Add(_re.AsSpan(0, count), _im.AsSpan(0, count));
                }
            }
        }
    }

    private bool IsAnyListening() => Array.Exists(_listeners, static listener => listener.Group is not null);

    private void EndAll()
    {
        foreach (Listener listener in _listeners)
        {
            if (listener.Group is not null)
            {
                listener.End();
            }
        }
    }

    private void Keep(Hearing hearing)
    {
        if (hearing.LengthS >= ShortestS && _hearings.Count < MostHearings)
        {
            _hearings.Add(hearing);
        }
    }
}
