using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Core.Looks.Floor;

/// <summary>
/// A signal that fills a hop looks like noise within it. The hops on either side show that it is not.
/// </summary>
internal sealed class NeighbourFloors
{
    /// <summary>Beyond a television channel, and not so far that the tuner's gain has changed much.</summary>
    private const double ReachHz = 10e6;

    /// <summary>6 dB. A tuner's gain moves in steps of up to 2.4 dB between hops.</summary>
    private const double LiftedBy = 4;
    private const double CrowdedLiftedBy = 1.8;

    /// <summary>The quietest of many hops lies a little under the rest.</summary>
    private const double Allowance = 1.25;

    private readonly double[] _floors;
    private readonly int[][] _below;
    private readonly int[][] _above;

    public NeighbourFloors(IReadOnlyList<Hop> hops)
    {
        _floors = [.. hops.Select(_ => double.NaN)];
        int[] Beside(Hop hop, int side) =>
            [.. Enumerable.Range(0, hops.Count).Where(other => IsBeside(hop, hops[other], side))];
        _below = [.. hops.Select(hop => Beside(hop, -1))];
        _above = [.. hops.Select(hop => Beside(hop, 1))];
    }

    /// <summary>
    /// With quiet on one side only, that side may be a filter's stop band. Then the floor is only flagged.
    /// </summary>
    public NoiseFloor Correct(int hop, NoiseFloor own)
    {
        _floors[hop] = own.Power;
        double below = Quietest(_below[hop]);
        double above = Quietest(_above[hop]);
        double onBothSides = Math.Max(below, above);
        if (own.Power > onBothSides * (own.Crowded ? CrowdedLiftedBy : LiftedBy))
        {
            return new(onBothSides * Allowance, Crowded: true);
        }
        return own with { Crowded = own.Crowded || own.Power > double.MinNumber(below, above) * LiftedBy };
    }

    private static bool IsBeside(Hop hop, Hop other, int side) =>
        side * (other.CenterHz - hop.CenterHz) is > 0 and <= (long)ReachHz && other.Antenna == hop.Antenna;

    private double Quietest(int[] hops)
    {
        double quietest = double.NaN;
        foreach (int hop in hops)
        {
            quietest = double.MinNumber(quietest, _floors[hop]);
        }
        return quietest;
    }
}
