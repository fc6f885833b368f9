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
        if (Points is not [(0, _)] && (hz < (1 - Reach) * Points[0].Hz || hz > (1 + Reach) * Points[^1].Hz))
        {
            throw new InputException(
                $"{Origin} covers {Quantity.Hz(Points[0].Hz)} to {Quantity.Hz(Points[^1].Hz)}, "
                    + $"which is too far from {Quantity.Hz(hz)}. Add a row near that frequency."
            );
        }
        int above = Array.FindIndex(Points, point => point.Hz > hz);
        return above <= 0
            ? Points[above < 0 ? ^1 : 0].Db
            : double.Lerp(
                Points[above - 1].Db,
                Points[above].Db,
                (hz - Points[above - 1].Hz) / (Points[above].Hz - Points[above - 1].Hz)
            );
    }

    public override string ToString() => string.Join(' ', Points);
}
