namespace EdgeOccupancy.Core.Crystals;

/// <summary>
/// One measurement of a crystal's error, beyond the ppm that the user set. A fast crystal has a positive one.
/// </summary>
internal readonly record struct PpmReading(double Ppm, double DeviationPpm)
{
    /// <summary>Samples keep going missing from this count, so it is too low, as were those before it.</summary>
    public bool IsSpoiled { get; init; }
}
