using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Core.Looks.Visiting;

/// <summary>
/// Says which lane has the next visit. Lanes take turns, and one that would else be late for its need (SM.1793 2.4.2)
/// cuts in. Only times decide, never what a look has shown.
/// </summary>
internal sealed class LaneChoice
{
    /// <summary>The longest of the usual TDMA frames, which is DMR's.</summary>
    public const double FrameS = 0.06;

    /// <summary>The share by which a visit may take longer than usual.</summary>
    private const double LateShare = 0.06;

    private readonly Random _chance = new(60);
    private readonly Lane[] _lanes;
    private readonly bool _waits;

    /// <summary>
    /// How long before its need the most urgent lane is to come next. It is drawn from a whole frame where the need
    /// allows, so that where a look falls in one frame says nothing about the next.
    /// </summary>
    private double _earlyS;
    private bool _hasCutIn;

    public LaneChoice(HopPlan plan)
    {
        double[] needsS = [.. plan.Hops.Select(hop => hop.NeedS).Distinct().Order()];
        _lanes = [.. needsS.Select(needS => new Lane(plan, needS, isShuffled: needS == needsS[^1]))];
        _waits = plan is { IsContinuous: false, SampleRateHz: > 0 };
    }

    /// <summary>The most urgent first.</summary>
    public ReadOnlySpan<Lane> Lanes => _lanes;

    /// <summary>
    /// A wait of random length before each sweep keeps the looks from falling in step with a frame. It must fill the
    /// steps that shuffling leaves, which matters the more the nearer a visit is to a frame's length.
    /// </summary>
    private double LongestWaitS
    {
        get
        {
            double visitS = _lanes[0].VisitS.Value;
            int hopsInTurn = _lanes.Length == 1 ? _lanes[0].HopCount : _lanes[0].HopCount + 1;
            double unshuffledS = Math.Min(FrameS - (_lanes[0].HopsShuffled * visitS), hopsInTurn * visitS / 2);
            return _waits ? Math.Clamp(Math.Max(visitS * visitS / FrameS, unshuffledS), 0, FrameS) : 0;
        }
    }

    public Lane Next(double nowS)
    {
        Lane? sweeping = Array.Find(_lanes, static lane => lane.IsSweeping);
        if (sweeping is { IsWithinChannel: true })
        {
            return sweeping;
        }
        Lane inTurn = sweeping ?? LongestWaiting();
        Lane chosen = inTurn;
        for (int place = Array.IndexOf(_lanes, chosen) - 1; place >= 0; place--)
        {
            double earlyS = place == 0 ? _earlyS : 0;
            bool isDue = nowS + chosen.VisitS.Value > LatestStartS(place) - earlyS;

            // A need that cannot be met must not starve the other lanes.
            bool cutsIn = isDue && _lanes[place].HasGivenWay;
            chosen = cutsIn ? _lanes[place] : chosen;
        }
        for (int place = Array.IndexOf(_lanes, chosen) - 1; place >= 0; place--)
        {
            _lanes[place].HasGivenWay = true;
        }
        _hasCutIn = chosen != inTurn;
        return chosen;
    }

    /// <summary>Whether the receiver can do something else until then, and still meet each need that it meets.</summary>
    public bool CanSpare(double untilS)
    {
        for (int place = 0; place < _lanes.Length - 1; place++)
        {
            Lane lane = _lanes[place];
            if (!lane.IsSweeping && lane.RevisitS <= lane.NeedS && untilS > LatestStartS(place))
            {
                return false;
            }
        }
        return true;
    }

    /// <summary>Call as a lane begins a sweep.</summary>
    public double TakeWaitS(Lane lane, double nowS)
    {
        if (lane != _lanes[0])
        {
            return 0;
        }
        double roomS = LatestStartS(place: 0) - nowS;

        // A lane that misses its need anyway loses little by a wait.
        bool keepsToNeed = _hasCutIn && (roomS >= 0 || lane.RevisitS <= lane.NeedS);
        double waitS = keepsToNeed ? Math.Clamp(roomS - _earlyS, 0, LongestWaitS) : _chance.NextDouble() * LongestWaitS;
        _earlyS = _chance.NextDouble() * Math.Min(FrameS, lane.NeedS / 3);
        return waitS;
    }

    /// <summary>True once each time that every lane has swept, and none is in the middle of another sweep.</summary>
    public bool TakeWholeSweep()
    {
        if (!Array.TrueForAll(_lanes, static lane => lane is { HasSwept: true, IsSweeping: false }))
        {
            return false;
        }
        Array.ForEach(_lanes, static lane => lane.HasSwept = false);
        return true;
    }

    private Lane LongestWaiting()
    {
        Lane longest = _lanes[0];
        foreach (Lane lane in _lanes)
        {
            longest = lane.BeganS < longest.BeganS ? lane : longest;
        }
        return longest;
    }

    /// <summary>Of that lane's next sweep, if none of its channels is to be late.</summary>
    private double LatestStartS(int place)
    {
        Lane lane = _lanes[place];
        double delayS = LateShare * lane.VisitS.Value;

        // In another tuning a channel may be in the next hop.
        delayS += lane.HopCount > 1 ? lane.VisitS.Value : 0;

        // The more urgent lanes may cut in before the sweep, and within it once more than last time.
        int cutIns = Math.Min(lane.HopCount, 2);
        foreach (Lane other in _lanes.AsSpan(0, place))
        {
            delayS += cutIns * ((other.HopCount * other.VisitS.Value) + LongestWaitS);
        }
        return lane.BeganS + lane.NeedS - delayS;
    }
}
