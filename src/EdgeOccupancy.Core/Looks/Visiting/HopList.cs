using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Core.Looks.Visiting;

/// <summary>
/// The hops that share one need, and how far their sweep has got. A sweep visits each of their channels once. With the
/// cross-check, a round has each tuning once, in a random order so that no traffic can keep step with it.
/// </summary>
internal sealed class HopList
{
    /// <summary>More would make the revisit time so uneven that a long one could be taken for an outage.</summary>
    private const int MostHopsShuffled = 4;
    private const double AveragedOverS = 20;

    /// <summary>After so many revisits, the stages go by their own median of them.</summary>
    private const int EarlyRevisits = 3;

    private readonly Hop[] _allHops;
    private readonly Random _tuningChance = new(1793);
    private readonly Random _orderChance = new(242);
    private readonly int[] _tunings;
    private readonly int[][] _hopsByTuning;
    private int _place = -1;
    private int _next;
    private int _revisits;
    private long _beganAtVisit;
    private long _visitsInSweep;

    /// <param name="isShuffled">Neighbouring hops then change places from sweep to sweep.</param>
    public HopList(HopPlan plan, double needS, bool isShuffled)
    {
        NeedS = needS;
        _allHops = plan.AllHops();
        List<int[]> hopsByTuning = [];
        int first = 0;
        foreach (IReadOnlyList<Hop> hops in plan.Tunings())
        {
            hopsByTuning.Add([.. Enumerable.Range(first, hops.Count).Where(hop => _allHops[hop].NeedS == needS)]);
            first += hops.Count;
        }
        _hopsByTuning = [.. hopsByTuning];
        _tunings = [.. Enumerable.Range(0, _hopsByTuning.Length)];
        HopCount = _hopsByTuning.Max(hops => hops.Length);
        bool hasSlices = _hopsByTuning[0].Any(hop => _allHops[hop].Slice is not null);
        HopsShuffled = isShuffled && !hasSlices ? Math.Min(1 + (_hopsByTuning[0].Length / 4), MostHopsShuffled) : 1;
    }

    /// <summary>The longest revisit time that its bands can bear. Infinite where they name none.</summary>
    public double NeedS { get; }

    /// <summary>Of its longest sweep.</summary>
    public int HopCount { get; }

    /// <summary>How many neighbouring hops are visited in a random order.</summary>
    public int HopsShuffled { get; }

    /// <summary>What a visit takes, without the wait before it.</summary>
    public RecentMedian VisitS { get; } = new(count: 5);

    /// <summary>When the first look of its last sweep was begun.</summary>
    public double BeganS { get; private set; } = double.NegativeInfinity;

    /// <summary>The recent mean. NaN until its second sweep. Any thread may read it.</summary>
    public double RevisitS { get; private set; } = double.NaN;

    /// <summary>See <see cref="Visit.EarlySweepS"/>. It goes by the median visit, so a stall does not lengthen it.</summary>
    public double EarlySweepS => _revisits > EarlyRevisits ? 0 : Math.Max(_visitsInSweep, HopCount) * VisitS.Value;

    public bool IsSweeping => _next > 0;

    /// <summary>The slices of a wide channel are added up as they come, so no other hop may get between them.</summary>
    public bool IsWithinChannel => _allHops[Hops[_next]].Slice is { Index: > 0 };

    /// <summary>A less urgent list has had a visit since its last sweep began.</summary>
    public bool HasGivenWay { get; set; } = true;

    public bool HasSwept { get; set; }

    /// <summary>Listening has come between its last sweep and the next.</summary>
    public bool IsPaused { get; set; }

    public bool FollowsPause { get; private set; }

    private int Round { get; set; }

    private int Tuning => _tunings[Math.Max(0, _place)];

    private int[] Hops => _hopsByTuning[Tuning];

    /// <param name="atVisit">How many visits all lists have had.</param>
    public void BeginSweep(double atS, long atVisit)
    {
        if (double.IsFinite(BeganS))
        {
            AddRevisit(atS - BeganS);
            _visitsInSweep = atVisit - _beganAtVisit;
        }
        _beganAtVisit = atVisit;
        BeganS = atS;
        HasGivenWay = false;
        FollowsPause = IsPaused;
        IsPaused = false;
    }

    public void ChangeTuning()
    {
        _place = (_place + 1) % _tunings.Length;
        if (_place == 0)
        {
            Round++;
            _tuningChance.Shuffle(_tunings);
        }
        for (int first = 0; first < Hops.Length && HopsShuffled > 1; first += HopsShuffled)
        {
            _orderChance.Shuffle(Hops.AsSpan(first, Math.Min(HopsShuffled, Hops.Length - first)));
        }
    }

    public Visit Next()
    {
        Visit visit = Visit.To(_allHops, Hops[_next]) with { Tuning = Tuning, Round = Round };
        _next = (_next + 1) % Hops.Length;
        HasSwept |= _next == 0;
        return visit;
    }

    /// <summary>After an outage, which says nothing about the revisit time.</summary>
    public void Restart()
    {
        _next = 0;
        _place = -1;
        BeganS = double.NegativeInfinity;
        HasGivenWay = true;
        HasSwept = false;
    }

    private void AddRevisit(double sinceS)
    {
        _revisits = Math.Min(_revisits + 1, int.MaxValue - 1);
        double weight = Math.Clamp(RevisitS / AveragedOverS, 1.0 / _revisits, 1);
        RevisitS = _revisits == 1 ? sinceS : double.Lerp(RevisitS, sinceS, weight);
    }
}
