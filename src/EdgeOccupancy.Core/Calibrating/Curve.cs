using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Core.Calibrating;

/// <summary>Decibels by frequency: straight lines between points, or one value for all.</summary>
/// <param name="Origin">The file or key that it came from.</param>
/// <param name="Points">In rising order of frequency. One at 0 Hz holds everywhere.</param>
internal sealed record Curve(string Origin, (double Hz, double Db)[] Points)
{
    /// <summary>An end point is trusted this far beyond its frequency.</summary>
    private const double Reach = 0.1;

    public static Curve Flat(double db) => new("", [(0, db)]);

    public double At(double hz)
    {
        bool isFlat = Points is [(0, _)];
        bool isOutOfReach = hz < (1 - Reach) * Points[0].Hz || hz > (1 + Reach) * Points[^1].Hz;
        if (!isFlat && isOutOfReach)
        {
            throw new InputException(
                $"{Origin} covers {Quantity.Hz(Points[0].Hz)} to {Quantity.Hz(Points[^1].Hz)}, "
                    + $"which is too far from {Quantity.Hz(hz)}. Add a row near that frequency."
            );
        }
        int above = Array.FindIndex(Points, point => point.Hz > hz);
        if (above < 0)
        {
            return Points[^1].Db;
        }
        if (above == 0)
        {
            return Points[0].Db;
        }
        var (lowHz, lowDb) = Points[above - 1];
        var (highHz, highDb) = Points[above];
        return double.Lerp(lowDb, highDb, (hz - lowHz) / (highHz - lowHz));
    }

    public override string ToString() => string.Join(' ', Points);
}
