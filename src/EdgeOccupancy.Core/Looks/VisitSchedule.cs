using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Core.Looks;

/// <summary>How much a stage wants a check. Less urgent ones leave time in hand for the others.</summary>
internal enum Urgency
{
    None,
    Routine,
    FirstCheck,
    Suspicion,
}

/// <summary>
/// Says which hop comes next, at which centre and gain. A sweep visits every channel once. With the cross-check, a
/// round has each tuning once, in a random order so that no traffic can keep step with it.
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
    private const double ShortestStayS = 0.3;
    private const double LongestStayS = 5;
    private const double SmallestCorrectionPpm = 0.2;
    private const int EarlyReferenceVisits = 5;
    private const double EarlyReferenceEveryS = 1;
    private const double ReferenceEveryS = 15;

    private readonly HopPlan _plan;
    private readonly Random _chance = new(1793);
    private readonly int[] _tunings;
    private readonly Hop[] _hops;
    private readonly int[] _hopCounts;
    private readonly int[] _firstHops;
    private readonly double _checkShare;
    private readonly StaySchedule _stays;
    private bool _hasStayed;
    private bool _sweepFollowsStay;
    private Visit _last;
    private Visit _lastMeasured;
    private Urgency _asked;
    private double _lastS = double.NaN;
    private double _savedS;
    private double _stayLeftS;
    private double _referenceDueS;
    private double _correctionPpm;
    private int _referenceVisits;
    private int _round;
    private int _place;
    private int _nextHop;

    public VisitSchedule(HopPlan plan)
    {
        _plan = plan;
        _hops = plan.AllHops();
        _hopCounts = Array.ConvertAll(plan.Tunings(), hops => hops.Count);
        _tunings = [.. Enumerable.Range(0, _hopCounts.Length)];
        _firstHops = [.. _tunings.Select(tuning => _hopCounts.Take(tuning).Sum())];
        _checkShare = plan.IsContinuous ? ContinuousCheckShare : HoppingCheckShare;
        _savedS = MostSavedS;
        _stays = new(plan, _hops.Length);
    }

    public HopPlan Plan => _plan;

    /// <summary>The last visit completed a sweep.</summary>
    public bool IsBetweenSweeps => _nextHop == 0 && _last.Purpose == Purpose.Measure;

    /// <summary>Any thread may set it. It holds from the next sweep on.</summary>
    public double CorrectionPpm { get; set; }

    private double MostSavedS => _checkShare * SavedOverS;

    /// <summary>For the look that was just taken. It is granted if there is time in hand.</summary>
    public void AskForGainCheck(Urgency urgency) => _asked = urgency > _asked ? urgency : _asked;

    /// <summary>The next stay goes to the hop with the most interest in the sweep before it.</summary>
    public void AskForStay(int hop, double interest) => _stays.Ask(hop, interest);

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
        _asked = Urgency.None;
        return _last;
    }

    /// <summary>For a receiver that was opened anew.</summary>
    public void Restart()
    {
        _nextHop = 0;
        _lastS = double.NaN;
        _stays.Cancel();
    }

    private void Account(double tookS)
    {
        if (_last.Purpose == Purpose.Listen)
        {
            _stays.Spend(tookS);
            return;
        }
        if (_last.Purpose is Purpose.LowGain or Purpose.Confirm)
        {
            _savedS -= Math.Min(tookS, 1);
            return;
        }
        _savedS = Math.Min(MostSavedS, _savedS + (_checkShare * tookS));
        if (double.IsPositiveInfinity(_stayLeftS))
        {
            double retuneS = tookS - (_hops[_last.Hop].ObservationSamples / _plan.SampleRateHz);
            _stayLeftS = Math.Clamp(retuneS / RetuneShare, ShortestStayS, LongestStayS);
        }
        _stayLeftS -= tookS;
    }

    private Visit? NextCheck()
    {
        if (_last.Purpose == Purpose.LowGain)
        {
            return _last with { Purpose = Purpose.Confirm };
        }
        if (_asked != Urgency.None && _savedS > KeptInHandS(_asked))
        {
            return _last with { Purpose = Purpose.LowGain };
        }
        if (_plan.Reference is not null && IsBetweenSweeps && _lastS >= _referenceDueS)
        {
            _referenceVisits++;
            _referenceDueS =
                _lastS + (_referenceVisits < EarlyReferenceVisits ? EarlyReferenceEveryS : ReferenceEveryS);
            return Visit.To(_hops, _hops.Length - 1) with { Purpose = Purpose.Reference };
        }
        bool mayBeginStay = _nextHop == 0 && _last.Purpose != Purpose.Listen;
        if (_stays.GoesOn || (mayBeginStay && _stays.TryBegin(_lastS)))
        {
            _hasStayed = true;
            return Visit.To(_hops, _stays.Hop) with { Purpose = Purpose.Listen, CorrectionPpm = _correctionPpm };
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

    private Visit NextMeasurement(bool isFirst)
    {
        if (_nextHop == 0)
        {
            BeginSweep(isFirst);
        }
        int tuning = _tunings[_place];
        Visit visit = Visit.To(_hops, _firstHops[tuning] + _nextHop) with
        {
            Tuning = tuning,
            Round = _round,
            CorrectionPpm = _correctionPpm,
        };
        bool hasMoved = visit.Hop != _lastMeasured.Hop || visit.CorrectionPpm != _lastMeasured.CorrectionPpm;
        _nextHop = (_nextHop + 1) % _hopCounts[tuning];
        _lastMeasured = visit;
        bool hasPaused = !isFirst && (hasMoved || _last.Purpose != Purpose.Measure);
        return visit with { FollowsPause = _plan.IsContinuous ? hasPaused : _sweepFollowsStay };
    }

    private void BeginSweep(bool isFirst)
    {
        _sweepFollowsStay = _hasStayed;
        _hasStayed = false;
        if (_plan.IsContinuous && !isFirst && _stayLeftS > 0)
        {
            return;
        }
        if (isFirst || Math.Abs(CorrectionPpm - _correctionPpm) >= SmallestCorrectionPpm)
        {
            _correctionPpm = CorrectionPpm;
        }
        _place = isFirst ? 0 : (_place + 1) % _tunings.Length;
        if (_place == 0)
        {
            _round++;
            _chance.Shuffle(_tunings);
        }

        // How long to stay is known once the retune has been timed.
        _stayLeftS = double.PositiveInfinity;
    }
}
