using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Core.Looks.Visiting;

/// <summary>
/// Says which list has the next visit. Lists take turns, and one that would else be late for its need (SM.1793 2.4.2)
/// cuts in. Only times decide, never what a look has shown.
/// </summary>
internal sealed class HopListChoice
{
    /// <summary>The longest of the usual TDMA frames, which is DMR's.</summary>
    public const double FrameS = 0.06;

    /// <summary>The share by which a visit may take longer than usual.</summary>
    private const double LateShare = 0.06;

    private readonly Random _chance = new(60);
    private readonly HopList[] _lists;
    private readonly bool _waits;

    /// <summary>
    /// How long before its need the most urgent list is to come next. It is drawn from a whole frame where the need
    /// allows, so that where a look falls in one frame says nothing about the next.
    /// </summary>
    private double _earlyS;
    private bool _hasCutIn;

    public HopListChoice(HopPlan plan)
    {
        double[] needsS = [.. plan.Hops.Select(hop => hop.NeedS).Distinct().Order()];
        _lists = [.. needsS.Select(needS => new HopList(plan, needS, isShuffled: needS == needsS[^1]))];
        _waits = plan is { IsContinuous: false, SampleRateHz: > 0 };
    }

    /// <summary>The most urgent first.</summary>
    public ReadOnlySpan<HopList> Lists => _lists;

    /// <summary>
    /// A wait of random length before each sweep keeps the looks from falling in step with a frame. It must fill the
    /// steps that shuffling leaves, which matters the more the nearer a visit is to a frame's length.
    /// </summary>
    private double LongestWaitS
    {
        get
        {
            double visitS = _lists[0].VisitS.Value;
            int hopsInTurn = _lists.Length == 1 ? _lists[0].HopCount : _lists[0].HopCount + 1;
            double unshuffledS = Math.Min(FrameS - (_lists[0].HopsShuffled * visitS), hopsInTurn * visitS / 2);
            return _waits ? Math.Clamp(Math.Max(visitS * visitS / FrameS, unshuffledS), 0, FrameS) : 0;
        }
    }

    public HopList Next(double nowS)
    {
        HopList? sweeping = Array.Find(_lists, static list => list.IsSweeping);
        if (sweeping is { IsWithinChannel: true })
        {
            return sweeping;
        }
        HopList inTurn = sweeping ?? LongestWaiting();
        HopList chosen = inTurn;
        for (int place = Array.IndexOf(_lists, chosen) - 1; place >= 0; place--)
        {
            double earlyS = place == 0 ? _earlyS : 0;
            bool isDue = nowS + chosen.VisitS.Value > LatestStartS(place) - earlyS;

            // A need that cannot be met must not starve the other lists.
            bool cutsIn = isDue && _lists[place].HasGivenWay;
            chosen = cutsIn ? _lists[place] : chosen;
        }
        for (int place = Array.IndexOf(_lists, chosen) - 1; place >= 0; place--)
        {
            _lists[place].HasGivenWay = true;
        }
        _hasCutIn = chosen != inTurn;
        return chosen;
    }

    /// <summary>Whether the receiver can do something else until then, and still meet each need that it meets.</summary>
    public bool CanSpare(double untilS)
    {
        for (int place = 0; place < _lists.Length - 1; place++)
        {
            HopList list = _lists[place];
            if (!list.IsSweeping && list.RevisitS <= list.NeedS && untilS > LatestStartS(place))
            {
                return false;
            }
        }
        return true;
    }

    /// <summary>Call as a list begins a sweep.</summary>
    public double TakeWaitS(HopList list, double nowS)
    {
        if (list != _lists[0])
        {
            return 0;
        }
        double roomS = LatestStartS(place: 0) - nowS;

        // A list that misses its need anyway loses little by a wait.
        bool keepsToNeed = _hasCutIn && (roomS >= 0 || list.RevisitS <= list.NeedS);
        double waitS = keepsToNeed ? Math.Clamp(roomS - _earlyS, 0, LongestWaitS) : _chance.NextDouble() * LongestWaitS;
        _earlyS = _chance.NextDouble() * Math.Min(FrameS, list.NeedS / 3);
        return waitS;
    }

    /// <summary>True once each time that every list has swept, and none is in the middle of another sweep.</summary>
    public bool TakeWholeSweep()
    {
        if (!Array.TrueForAll(_lists, static list => list is { HasSwept: true, IsSweeping: false }))
        {
            return false;
        }
        Array.ForEach(_lists, static list => list.HasSwept = false);
        return true;
    }

    private HopList LongestWaiting()
    {
        HopList longest = _lists[0];
        foreach (HopList list in _lists)
        {
            longest = list.BeganS < longest.BeganS ? list : longest;
        }
        return longest;
    }

    /// <summary>Of that list's next sweep, if none of its channels is to be late.</summary>
    private double LatestStartS(int place)
    {
        HopList list = _lists[place];
        double delayS = LateShare * list.VisitS.Value;

        // In another tuning a channel may be in the next hop.
        delayS += list.HopCount > 1 ? list.VisitS.Value : 0;

        // The more urgent lists may cut in before the sweep, and within it once more than last time.
        int cutIns = Math.Min(list.HopCount, 2);
        foreach (HopList other in _lists.AsSpan(0, place))
        {
            delayS += cutIns * ((other.HopCount * other.VisitS.Value) + LongestWaitS);
        }
        return list.BeganS + list.NeedS - delayS;
    }
}
