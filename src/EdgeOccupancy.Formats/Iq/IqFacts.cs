using EdgeOccupancy.Core.Dsp;

namespace EdgeOccupancy.Formats.Iq;

/// <summary>
/// What is known of a recording, from flags, from its header or from its name. Null where that source does not say.
/// </summary>
internal sealed record IqFacts(
    IqFormat? Format = null,
    double? CenterHz = null,
    double? SampleRateHz = null,
    DateTime? StartUtc = null
)
{
    public SampleType? Type { get; init; } = SampleType.Of(Format);

    /// <summary>The program that seems to have written it.</summary>
    public string? Recorder { get; init; }

    /// <summary>For the user: where the start was found, and in which zone.</summary>
    public string? StartOrigin { get; init; }

    public IqFacts Or(IqFacts other) =>
        new(Format: null, CenterHz ?? other.CenterHz, SampleRateHz ?? other.SampleRateHz, StartUtc ?? other.StartUtc)
        {
            Type = Type ?? other.Type,
            Recorder = Recorder ?? other.Recorder,
            StartOrigin = StartUtc is null ? other.StartOrigin : StartOrigin,
        };
}
