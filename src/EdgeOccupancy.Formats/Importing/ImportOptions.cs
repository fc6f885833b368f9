using EdgeOccupancy.Core.Calibrating;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Formats.Iq;
using EdgeOccupancy.Formats.Sweeps;

namespace EdgeOccupancy.Formats.Importing;

/// <summary>How files become records.</summary>
/// <param name="Bands">With none, a log's steps are its channels, and a recording is cut into a default raster.</param>
internal sealed record ImportOptions(IReadOnlyList<Band> Bands, ThresholdRule Threshold, int IntervalS = 900)
{
    public double? ObservationS { get; init; }

    public LogOptions Log { get; init; } = new();

    public IqFacts Iq { get; init; } = new();

    /// <summary>Replaces what the file says of the site.</summary>
    public Site? Site { get; init; }

    public Calibration Calibration { get; init; } = Calibration.None;

    public string? Software { get; init; }

    public bool LogsTransmissions { get; init; }

    public bool Identifies { get; init; }

    /// <summary>A band, with the stages that were asked for.</summary>
    public Band Equipped(Band band) => band with { LogsTransmissions = LogsTransmissions, Identifies = Identifies };

    public RecordHeader HeaderFor(Source source, Site siteOfFile, ClockSource clock) =>
        new(IntervalS, source, Site ?? siteOfFile, _ => new(clock)) { Calibration = Calibration.ForFile(source) };
}
