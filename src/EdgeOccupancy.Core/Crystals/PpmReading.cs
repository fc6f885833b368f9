namespace EdgeOccupancy.Core.Crystals;

/// <summary>
/// One measurement of a crystal's error, beyond the ppm that the user set. A fast crystal has a positive one.
/// </summary>
internal readonly record struct PpmReading(double Ppm, double DeviationPpm);
