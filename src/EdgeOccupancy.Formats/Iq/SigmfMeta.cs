using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Iq;

/// <param name="FirstSample">Counted from the start of its own file.</param>
/// <param name="HeaderBytes">What lies before its samples, and is none.</param>
internal sealed record SigmfCapture(long FirstSample, long HeaderBytes, IqFacts Facts);

/// <summary>The description of a SigMF recording.</summary>
/// <param name="Dataset">The file with the samples, where it has a name of its own.</param>
internal sealed partial record SigmfMeta(List<SigmfCapture> Captures, string? Dataset, long TrailingBytes)
{
    private const int MostDepth = 64;

    /// <summary>Each is planned and measured as a recording of its own.</summary>
    private const int MostCaptures = 100_000;

    public static SigmfMeta Parse(InputFile file, string json)
    {
        try
        {
            JsonDocumentOptions lenient = new() { AllowTrailingCommas = true, MaxDepth = MostDepth };
            return Read(file, JsonElement.Parse(json, lenient));
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException)
        {
            throw file.Error(
                $"its SigMF description cannot be read ({error.Message.TrimEnd('.')}). Correct the .sigmf-meta file."
            );
        }
    }

    private static SigmfMeta Read(InputFile file, JsonElement root)
    {
        JsonElement global = Field(root, "global") ?? throw new FormatException("it has no \"global\"");
        if (Count(global, "core:num_channels") > 1)
        {
            throw file.Error("it has several channels. Save one channel as a recording of its own.");
        }
        if (Field(root, "captures")?.GetArrayLength() > MostCaptures)
        {
            throw file.Error($"it has more than the limit of {MostCaptures:N0} captures. Split the recording.");
        }
        IqFacts common = new(SampleRateHz: Number(global, "core:sample_rate"))
        {
            Type = TypeOf(
                file,
                Field(global, "core:datatype")?.ToString() ?? throw new FormatException("it has no core:datatype")
            ),
            StartOrigin = "its description",
        };
        SigmfCapture ReadCapture(JsonElement capture) =>
            new(
                Count(capture, "core:sample_start"),
                Count(capture, "core:header_bytes"),
                common with
                {
                    CenterHz = Number(capture, "core:frequency"),
                    StartUtc = Time(capture),
                }
            );
        List<SigmfCapture> captures =
        [
            .. (Field(root, "captures")?.EnumerateArray() ?? Enumerable.Empty<JsonElement>())
                .Select(ReadCapture)
                .DefaultIfEmpty(new(FirstSample: 0, HeaderBytes: 0, common))
                .OrderBy(capture => capture.FirstSample),
        ];
        // The parts of a long recording count their samples from the start of the first. Not every writer does so.
        long offset = Count(global, "core:offset") is long stated && stated <= captures[0].FirstSample ? stated : 0;
        return new(
            captures.ConvertAll(capture => capture with { FirstSample = capture.FirstSample - offset }),
            Field(global, "core:dataset")?.ToString(),
            Count(global, "core:trailing_bytes")
        );
    }

    private static SampleType TypeOf(InputFile file, string name)
    {
        if (Complex().Match(name) is not { Success: true } match)
        {
            string cause = name.StartsWith('r') ? "which are real numbers and not IQ" : "which SigMF does not have";
            throw file.Error(
                $"its samples are of type \"{name}\", {cause}. Convert them to a complex type, like cf32_le."
            );
        }
        NumberKind kind = name[1] switch
        {
            'u' => NumberKind.Unsigned,
            'i' => NumberKind.Signed,
            _ => NumberKind.Float,
        };
        return new(
            kind,
            int.Parse(match.Groups["bits"].ValueSpan, CultureInfo.InvariantCulture),
            name.EndsWith("_be", StringComparison.Ordinal)
        );
    }

    /// <summary>SigMF's times are UTC, also where a writer leaves the Z out.</summary>
    private static DateTime? Time(JsonElement capture)
    {
        if (Field(capture, "core:datetime")?.ToString() is not { Length: > 0 } text)
        {
            return null;
        }
        bool isTime = DateTime.TryParse(
            text,
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal,
            out DateTime utc
        );
        return isTime && text is [_, _, _, _, '-', ..] && utc.Year is >= 1970 and <= 2200
            ? utc
            : throw new FormatException("core:datetime is no time like 2026-03-04T13:14:15Z");
    }

    private static double? Number(JsonElement parent, string name)
    {
        if (Field(parent, name) is not { } value)
        {
            return null;
        }
        return double.TryParse(value.ToString(), NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            ? number
            : throw new FormatException($"{name} is no number");
    }

    private static long Count(JsonElement parent, string name) =>
        (Number(parent, name) ?? 0) is >= 0 and < 1e15 and double count
            ? (long)count
            : throw new FormatException($"{name} is impossible");

    private static JsonElement? Field(JsonElement parent, string name) =>
        parent.TryGetProperty(name, out JsonElement value) && value.ValueKind != JsonValueKind.Null ? value : null;

    [GeneratedRegex("^c([iu](?<bits>8|16|32)|f(?<bits>32|64))(_[lb]e)?$")]
    private static partial Regex Complex();
}
