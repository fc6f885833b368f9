using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Core.Looks.Visiting;

/// <summary>
/// When a sweeping node listens at one hop to identify its signals. The traffic chooses only the hop. The times are drawn
/// at random and kept even when nothing is on, or busy times would be observed less than idle ones.
/// </summary>
internal sealed class ListeningSchedule(HopPlan plan, int hopCount)
{
    public const double Share = 0.1;
    public const double LengthS = 0.7;

    private readonly bool _isWanted = IsWantedBy(plan);
    private readonly Random _chance = new(2256);
    private readonly double[] _interests = new double[hopCount];
    private double? _dueS;
    private double _leftS;

    /// <summary>Where it is listening.</summary>
    public int Hop { get; private set; }

    public bool GoesOn => _leftS > 0;

    public static bool IsWantedBy(HopPlan plan) =>
        plan is { IsContinuous: false, SampleRateHz: > 0 } && plan.Bands.Any(band => band.Identifies);

    public void Ask(int hop, double interest) => _interests[hop] = interest;

    /// <summary>Call between sweeps. Only what the last sweep asked for counts.</summary>
    public bool TryBegin(double nowS)
    {
        _dueS ??= nowS + Gap();
        if (_isWanted && nowS >= _dueS)
        {
            Hop = Array.IndexOf(_interests, _interests.Max());
            _leftS = LengthS;
            _dueS = nowS + LengthS + Gap();
        }
        Array.Clear(_interests);
        return GoesOn;
    }

    public void Spend(double seconds) => _leftS -= seconds;

    public void Cancel() => _leftS = 0;

    private double Gap() => LengthS * ((1 / Share) - 1) * (0.55 + _chance.NextDouble());
}
