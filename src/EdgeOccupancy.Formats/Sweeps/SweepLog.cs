using EdgeOccupancy.Core.Looks.Logs;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Formats.Sweeps;

/// <param name="Zone">Of times that name none. Null takes the custom of the program that wrote the log.</param>
internal sealed record LogOptions(TimeZoneInfo? Zone = null, DateOrder? DateOrder = null);

/// <summary>A file of ready-made levels, whatever wrote it.</summary>
/// <param name="Sweeps">Can be gone through once.</param>
internal sealed record SweepLog(Source Source, Site Site, IEnumerable<Sweep> Sweeps);
