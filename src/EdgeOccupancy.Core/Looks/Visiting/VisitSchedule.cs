using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Core.Looks.Visiting;

/// <summary>
/// Says which hop comes next, at which centre and gain, and for how long. <see cref="HopListChoice"/> orders the looks
/// that measure. Checks, the reference and listening go in between.
/// </summary>
internal sealed class VisitSchedule
{
    /// <summary>The shares of the time that may go into checks at a lower gain.</summary>
    private const double HoppingCheckShare = 0.045;
    private const double ContinuousCheckShare = 0.008;

    /// <summary>Time for checks is saved up over this long. A node starts with all of it in hand.</summary>
    private const double SavedOverS = 12;

    /// <summary>The share of the time that a plan of one hop may lose to retuning.</summary>
    private const double RetuneShare = 0.032;
    private const double ShortestDwellS = 0.3;
    private const double LongestDwellS = 5;
    private const double SmallestCorrectionPpm = 0.2;
    private const int EarlyReferenceVisits = 5;
    private const double EarlyReferenceEveryS = 1;
    private const double ReferenceEveryS = 15;

    /// <summary>Checks give way to a band's need, but not for ever, or a tight plan would keep all its ghosts.</summary>
    private const int MostChecksPutOff = 12;

    private readonly HopPlan _plan;
    private readonly Hop[] _hops;
    private readonly HopListChoice _choice;
    private readonly double _checkShare;
    private readonly ListeningSchedule _listening;
    private readonly Random _chance = new(7);
    private readonly RecentMedian _hopOverheadS = new(count: 9);
    private readonly RecentMedian _checkLookS = new(count: 6);
    private HopList _list;
    private Visit _last;
    private Visit _lastMeasured;
    private GainRequest _asked;
    private bool _hasEndedSweep;
    private double _lastS = double.NaN;
    private double _savedS;
    private double _dwellLeftS;
    private double _referenceDueS;
    private double _correctionPpm;
    private long _measurements;
    private int _referenceVisits;
    private int _checksPutOff;

    public VisitSchedule(HopPlan plan)
    {
        _plan = plan;
        _hops = plan.AllHops();
        _choice = new(plan);
        _list = _choice.Lists[0];
        _checkShare = plan.IsContinuous ? ContinuousCheckShare : HoppingCheckShare;
        _savedS = MostSavedS;
        _listening = new(plan, _hops.Length);
    }

    public HopPlan Plan => _plan;

    /// <summary>With the last visit, every channel has had one since this was last so.</summary>
    public bool IsBetweenSweeps => _hasEndedSweep && _last.Purpose == Purpose.Measure;

    /// <summary>Any thread may set it. It holds from the next sweep on.</summary>
    public double CorrectionPpm { get; set; }

    private double MostSavedS => _checkShare * SavedOverS;

    private double CheckLookS => _checkLookS.Value > 0 ? _checkLookS.Value : _list.VisitS.Value;

    /// <summary>The recent mean for the hops with that need. NaN while it is unknown. Any thread may ask.</summary>
    public double RevisitS(double needS)
    {
        foreach (HopList list in _choice.Lists)
        {
            if (list.NeedS == needS)
            {
                return list.RevisitS;
            }
        }
        return double.NaN;
    }

    /// <summary>For the look that was just taken. It is granted if there is time in hand.</summary>
    public void AskForGainCheck(GainRequest request) => _asked = _asked.With(request);

    /// <summary>The node next listens at the hop with the most interest in the sweep before it.</summary>
    public void AskToListen(int hop, double interest) => _listening.Ask(hop, interest);

    /// <param name="now">On the monotonic clock. The schedule learns from it what each visit costs.</param>
    public Visit Next(TimeSpan now)
    {
        bool isFirst = double.IsNaN(_lastS);
        if (!isFirst)
        {
            Account(now.TotalSeconds - _lastS);
        }
        _lastS = now.TotalSeconds;
        _last = (isFirst ? null : NextCheck()) ?? NextMeasurement(isFirst);
        _asked = default;
        return _last;
    }

    /// <summary>For a receiver that was opened anew.</summary>
    public void Restart()
    {
        foreach (HopList list in _choice.Lists)
        {
            list.Restart();
        }
        _lastS = double.NaN;
        _listening.Cancel();
    }

    private void Account(double tookS)
    {
        if (_last.Purpose == Purpose.Listen)
        {
            _listening.Spend(tookS);
            return;
        }
        if (_last.Purpose is Purpose.LowGain or Purpose.Confirm)
        {
            _savedS -= Math.Min(tookS, 1);
            _checkLookS.Add(tookS - _last.WaitS);
            return;
        }
        _savedS = Math.Min(MostSavedS, _savedS + (_checkShare * tookS));
        double overheadS = tookS - _last.WaitS - (_last.SamplesAt(_hops[_last.Hop]) / _plan.SampleRateHz);
        if (_last.Purpose == Purpose.Measure && !_plan.IsContinuous)
        {
            _list.VisitS.Add(tookS - _last.WaitS);
            _hopOverheadS.Add(overheadS);
        }
        if (double.IsPositiveInfinity(_dwellLeftS))
        {
            _dwellLeftS = Math.Clamp(overheadS / RetuneShare, ShortestDwellS, LongestDwellS);
        }
        _dwellLeftS -= tookS;
    }

    private Visit? NextCheck()
    {
        if (_last.Purpose == Purpose.LowGain)
        {
            return _last with { Purpose = Purpose.Confirm, WaitS = 0 };
        }
        double longestWaitS = _asked.IsOfKeyedSignal ? HopListChoice.FrameS : 0;
        bool hasTimeInHand = _asked.Urgency != Urgency.None && _savedS > KeptInHandS(_asked.Urgency);
        if (hasTimeInHand && TryFindTime(longestWaitS + (2 * CheckLookS)))
        {
            return _last with { Purpose = Purpose.LowGain, WaitS = longestWaitS * _chance.NextDouble() };
        }
        bool isReferenceDue = _plan.Reference is not null && IsBetweenSweeps && _lastS >= _referenceDueS;
        if (isReferenceDue && TryFindTime(_list.VisitS.Value))
        {
            _referenceVisits++;
            _referenceDueS =
                _lastS + (_referenceVisits < EarlyReferenceVisits ? EarlyReferenceEveryS : ReferenceEveryS);
            return Visit.To(_hops, _hops.Length - 1) with { Purpose = Purpose.Reference };
        }
        bool mayBeginListening = _hasEndedSweep && _last.Purpose != Purpose.Listen;
        if (_listening.GoesOn || (mayBeginListening && _listening.TryBegin(_lastS)))
        {
            foreach (HopList list in _choice.Lists)
            {
                list.IsPaused = true;
            }
            return Visit.To(_hops, _listening.Hop) with { Purpose = Purpose.Listen, CorrectionPpm = _correctionPpm };
        }
        return null;
    }

    private double KeptInHandS(Urgency urgency) =>
        urgency switch
        {
            Urgency.Suspicion => 0,
            Urgency.FirstCheck => 0.2 * MostSavedS,
            _ => 0.9 * MostSavedS,
        };

    private bool TryFindTime(double takesS)
    {
        _checksPutOff = _choice.CanSpare(_lastS + takesS) ? 0 : (_checksPutOff + 1) % MostChecksPutOff;
        return _checksPutOff == 0;
    }

    private Visit NextMeasurement(bool isFirst)
    {
        _list = _choice.Next(_lastS);
        double waitS = 0;
        if (!_list.IsSweeping)
        {
            waitS = _choice.TakeWaitS(_list, _lastS);
            _list.BeginSweep(_lastS + waitS, _measurements);
            FollowTuning(isFirst);
        }
        _measurements++;
        Visit visit = _list.Next();
        _hasEndedSweep = _choice.TakeWholeSweep();
        bool hasMoved = visit.Hop != _lastMeasured.Hop || _correctionPpm != _lastMeasured.CorrectionPpm;
        bool hasPaused = !isFirst && (hasMoved || _last.Purpose != Purpose.Measure);
        _lastMeasured = visit with
        {
            CorrectionPpm = _correctionPpm,
            WaitS = waitS,
            EarlySweepS = _list.EarlySweepS,
            Samples = _plan.LookSamples(_hops[visit.Hop], _hopOverheadS.Value),
            FollowsPause = _plan.IsContinuous ? hasPaused : _list.FollowsPause,
        };
        return _lastMeasured;
    }

    private void FollowTuning(bool isFirst)
    {
        if (_plan.IsContinuous && !isFirst && _dwellLeftS > 0)
        {
            return;
        }
        if (isFirst || Math.Abs(CorrectionPpm - _correctionPpm) >= SmallestCorrectionPpm)
        {
            _correctionPpm = CorrectionPpm;
        }
        _list.ChangeTuning();

        // How long to dwell is known once the retune has been timed.
        _dwellLeftS = double.PositiveInfinity;
    }
}
