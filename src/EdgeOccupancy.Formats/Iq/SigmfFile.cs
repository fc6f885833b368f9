using System.Formats.Tar;
using System.Text.Json;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Iq;

/// <summary>
/// A SigMF recording: its .sigmf-meta, its .sigmf-data, or an archive of both. Each capture is measured at its own
/// frequency and time.
/// </summary>
internal static class SigmfFile
{
    private const string Meta = ".sigmf-meta";
    private const string Data = ".sigmf-data";

    public static IEnumerable<IqRecording>? TryOpen(InputFile file, IqFacts given)
    {
        ReadOnlySpan<byte> head = file.Content.Head;
        string stem = file.Path.EndsWith(".gz", StringComparison.Ordinal) ? file.Path[..^3] : file.Path;
        bool isTar = head.Length > 512 && head[257..].StartsWith("ustar"u8);
        if (isTar)
        {
            return FromArchive(file, given);
        }
        bool isJson = head.TrimStart("\uFEFF \r\n\t"u8).StartsWith((byte)'{');
        if (isJson && head.IndexOf("\"core:"u8) >= 0)
        {
            string dataPath = FindBeside(stem, Data)
                ?? throw file.Error($"its samples are missing. Put the {Data} file of the same name beside it.");
            return FromMeta(file, dataPath, given);
        }
        if (stem.EndsWith(Data, StringComparison.Ordinal) && FindBeside(stem, Meta) is { } metaPath)
        {
            string json = TextFile.Read(metaPath, _ => { });
            return Captures(file, json, file.Content, given);
        }
        return null;
    }

    private static string? FindBeside(string stem, string extension)
    {
        string path = Path.ChangeExtension(stem, extension);
        return Array.Find([path, $"{path}.gz"], File.Exists);
    }

    private static IEnumerable<IqRecording> FromMeta(InputFile meta, string dataPath, IqFacts given)
    {
        using InputFile data = new(dataPath, meta.Warn);
        string json = new StreamReader(meta.Content).ReadToEnd();
        foreach (IqRecording recording in Captures(data, json, data.Content, given))
        {
            yield return recording;
        }
    }

    private static IEnumerable<IqRecording> FromArchive(InputFile file, IqFacts given)
    {
        // The description may come after the samples, so a file is gone through once for it alone.
        using InputFile? again = file.Path == InputFile.StandardInput ? null : new(file.Path, _ => { });
        using TarReader described = new((again ?? file).Content, leaveOpen: true);
        using TarReader sampled = new(file.Content, leaveOpen: true);
        TarEntry meta = Find(file, described, name => name.EndsWith(Meta, StringComparison.Ordinal));
        string json = new StreamReader(new SliceStream(meta.DataStream!, 64 << 20)).ReadToEnd();
        string dataName = Path.ChangeExtension(meta.Name, Data);
        TarEntry data = Find(file, again is null ? described : sampled, name => name == dataName);
        foreach (IqRecording recording in Captures(file, json, data.DataStream!, given))
        {
            yield return recording;
        }
    }

    private static TarEntry Find(InputFile file, TarReader archive, Func<string, bool> isWanted)
    {
        try
        {
            while (archive.GetNextEntry() is { } entry)
            {
                if (isWanted(entry.Name) && entry.DataStream is not null)
                {
                    return entry;
                }
            }
        }
        catch (Exception error) when (IsArchiveDamage(error))
        {
            throw file.Error("the archive is damaged. Copy it again.");
        }
        throw file.Error($"the archive has no {Meta} with its {Data}. Unpack it, and name the recording itself.");
    }

    private static bool IsArchiveDamage(Exception error) =>
        error
            is InvalidDataException
                or IOException
                or FormatException
                or OverflowException
                or InvalidOperationException
                or ArgumentException
                or NotSupportedException;

    private static IEnumerable<IqRecording> Captures(InputFile file, string json, Stream samples, IqFacts given)
    {
        List<Capture> captures = Describe(file, json);
        IqFacts facts = given.Or(captures[0].Facts);
        long Bytes(long sampleCount) => sampleCount * (facts.Format?.BytesPerSample() ?? 0);
        new SliceStream(samples, Bytes(captures[0].FirstSample)).CopyTo(Stream.Null);
        foreach (var (index, capture) in captures.Index())
        {
            if (index > 0)
            {
                long samplesSincePrevious = capture.FirstSample - captures[index - 1].FirstSample;
                facts = FactsOfLaterCapture(given, capture.Facts, facts, samplesSincePrevious);
            }
            bool isLast = index == captures.Count - 1;
            long lengthBytes = isLast ? long.MaxValue : Bytes(captures[index + 1].FirstSample - capture.FirstSample);
            SliceStream part = new(samples, lengthBytes);
            IqRecording recording = IqRecording.Of(file, facts.Or(IqFacts.FromName(file.Path)), part);
            yield return recording with
            {
                SamplesBefore = capture.FirstSample,
            };
            part.CopyTo(Stream.Null);
        }
    }

    /// <summary>A capture with no time of its own follows on from the one before.</summary>
    private static IqFacts FactsOfLaterCapture(
        IqFacts given,
        IqFacts stated,
        IqFacts previous,
        long samplesSincePrevious
    )
    {
        DateTime? statedUtc = given.StartUtc is null ? stated.StartUtc : null;
        DateTime? followingUtc = previous.StartUtc?.AddSeconds(samplesSincePrevious / previous.SampleRateHz!.Value);
        IqFacts facts = given.Or(stated).Or(previous);
        return facts with { StartUtc = statedUtc ?? followingUtc };
    }

    private static List<Capture> Describe(InputFile file, string json)
    {
        try
        {
            JsonElement root = JsonElement.Parse(json, new() { AllowTrailingCommas = true });
            return ReadCaptures(file, root);
        }
        catch (Exception error)
            when (error is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw file.Error(
                $"its SigMF description cannot be read ({error.Message.TrimEnd('.')}). Correct the {Meta} file."
            );
        }
    }

    private static List<Capture> ReadCaptures(InputFile file, JsonElement root)
    {
        JsonElement global = root.GetProperty("global");
        IqFormat format = FormatOf(file, global.GetProperty("core:datatype").GetString() ?? "");
        JsonElement[] elements = [.. Field(root, "captures")?.EnumerateArray() ?? Enumerable.Empty<JsonElement>()];
        bool hasSeveralChannels = Field(global, "core:num_channels")?.GetInt32() > 1;
        if (hasSeveralChannels || elements.Any(HasHeaderBytes))
        {
            throw file.Error(
                "it has several channels, or headers among its samples. Save one channel as a plain SigMF recording."
            );
        }
        IqFacts common = new(format, SampleRateHz: Field(global, "core:sample_rate")?.GetDouble());
        List<Capture> captures =
        [
            .. elements
                .Select(element => ReadCapture(element, common))
                .DefaultIfEmpty(new Capture(FirstSample: 0, common))
                .OrderBy(capture => capture.FirstSample),
        ];
        if (!captures.TrueForAll(HasPossibleStart))
        {
            throw new FormatException("a capture's start is impossible");
        }
        return captures;
    }

    private static IqFormat FormatOf(InputFile file, string type) =>
        type switch
        {
            "cu8" or "cu8_le" => IqFormat.Cu8,
            "ci8" or "ci8_le" => IqFormat.Cs8,
            "ci16_le" => IqFormat.Cs16,
            "cf32_le" => IqFormat.Cf32,
            _ => throw file.Error($"its samples are of type \"{type}\". Convert them to cu8, ci8, ci16_le or cf32_le."),
        };

    private static Capture ReadCapture(JsonElement capture, IqFacts common)
    {
        long firstSample = Field(capture, "core:sample_start")?.GetInt64() ?? 0;
        double? centerHz = Field(capture, "core:frequency")?.GetDouble();
        DateTime? startUtc = Field(capture, "core:datetime")?.GetDateTimeOffset().UtcDateTime;
        return new(firstSample, common with { CenterHz = centerHz, StartUtc = startUtc });
    }

    private static bool HasHeaderBytes(JsonElement capture) => Field(capture, "core:header_bytes")?.GetInt64() > 0;

    private static bool HasPossibleStart(Capture capture) =>
        capture.FirstSample is >= 0 and < 1L << 40 && capture.Facts.StartUtc?.Year is null or (>= 1970 and <= 2200);

    private static JsonElement? Field(JsonElement parent, string name) =>
        parent.TryGetProperty(name, out JsonElement value) && value.ValueKind != JsonValueKind.Null ? value : null;

    private sealed record Capture(long FirstSample, IqFacts Facts);
}
