using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Iq;

/// <summary>Samples at one tuning.</summary>
/// <param name="StartUtc">Null when nothing states it.</param>
/// <param name="Samples">In <see cref="Format"/>.</param>
internal sealed record IqRecording(
    InputFile File,
    SampleType Stored,
    long CenterHz,
    double SampleRateHz,
    DateTime? StartUtc,
    Stream Samples
)
{
    public IqFormat Format => Stored.Format;

    /// <summary>Those of earlier tunings in the same file.</summary>
    public long SamplesBefore { get; init; }

    /// <summary>For the user: what it was taken to be.</summary>
    public string Description { get; init; } = "";

    /// <param name="container">The kind of file, like "a WAV recording".</param>
    /// <exception cref="Core.InputException">
    /// A needed fact is missing; the message names the flag that supplies it.
    /// </exception>
    public static IqRecording Of(InputFile file, string container, IqFacts facts, Stream stored)
    {
        if (facts is not { Type: { } type, CenterHz: { } centerHz, SampleRateHz: { } rateHz })
        {
            throw MissingFacts(file, facts);
        }
        bool isPlausible = rateHz is >= 1000 and <= 1e9 && centerHz is >= 0 and <= 1e12;
        if (!isPlausible)
        {
            throw file.Error(
                $"a centre of {Quantity.Hz(centerHz)} and a sample rate of {Quantity.Hz(rateHz)} cannot "
                    + "be right. Give them with --center and --rate."
            );
        }
        if (centerHz < 9e3)
        {
            file.Warn(
                $"its centre is {Quantity.Hz(centerHz)}, which is no radio frequency. Give the true one with --center."
            );
        }
        string recorder = facts.Recorder is null ? "" : $" by {facts.Recorder}";
        string start = facts.StartUtc is { } utc
            ? $"from {UtcTime.Iso(utc)} ({facts.StartOrigin ?? "as given"})"
            : "with no start time, so placed by the file's own";
        return new(file, type, (long)Math.Round(centerHz), rateHz, facts.StartUtc, type.Read(stored))
        {
            Description =
                $"{container}{recorder}: {type} IQ at {Quantity.Hz(centerHz)}, sampled at {Quantity.Hz(rateHz)}, "
                + $"{start}",
        };
    }

    private static Core.InputException MissingFacts(InputFile file, IqFacts facts)
    {
        List<(string Fact, string Flag)> missing = [];
        if (facts.Type is null)
        {
            missing.Add(("sample type", "--iq-format cu8"));
        }
        if (facts.CenterHz is null)
        {
            missing.Add(("centre frequency", "--center 433.92M"));
        }
        if (facts.SampleRateHz is null)
        {
            missing.Add(("sample rate", "--rate 250k"));
        }
        string names = string.Join(" or ", missing.Select(each => each.Fact));
        string flags = string.Join(' ', missing.Select(each => each.Flag));
        return file.Error($"the recording does not state its {names}. Add the true values, like {flags}.");
    }
}
