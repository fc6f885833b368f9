using EdgeOccupancy.Core.Looks.Logs;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Formats.Sweeps;

/// <param name="Zone">Of times that name none. Null takes the custom of the program that wrote the log.</param>
internal sealed record LogOptions(TimeZoneInfo? Zone = null, DateOrder? DateOrder = null)
{
    /// <summary>For a file whose sweeps have no times: when the first began.</summary>
    public DateTime? StartUtc { get; init; }

    /// <summary>And how long each took.</summary>
    public double? SweepS { get; init; }
}

/// <summary>A file of ready-made levels, whatever wrote it.</summary>
/// <param name="Sweeps">Can be gone through once.</param>
internal sealed record SweepLog(Source Source, Site Site, IEnumerable<Sweep> Sweeps)
{
    /// <summary>For the user: what the file was taken to be.</summary>
    public string Description { get; init; } =
        $"a log of {Source.Receiver}, with levels in {Source.LevelUnit}"
        + (Site.TimeZone is null ? "" : $" and times in {Site.TimeZone}");

    public ClockSource Clock { get; init; } = ClockSource.Stated;
}
