namespace EdgeOccupancy.Receivers.Simulation;

/// <summary>What makes a simulated site less than clean: wide transmitters, and a cheap receiver.</summary>
/// <param name="SkirtDb">How far under each emitter its power in the next channels lies.</param>
/// <param name="MirrorDb">How far under it its mirror image lies.</param>
/// <param name="Products">
/// Mixing products of transmitters outside the band. They fall three times as fast as the gain.
/// </param>
internal sealed record SimulatedFaults(
    double SkirtDb,
    double MirrorDb,
    (double OffsetHz, double LevelDbfs)[] Spurs,
    Emitter[] Products
)
{
    /// <summary>Just inside the next channel of a 12.5 kHz raster.</summary>
    public const double SkirtHz = 7_300;

    public static SimulatedFaults None { get; } = new(double.PositiveInfinity, double.PositiveInfinity, [], []);
}
