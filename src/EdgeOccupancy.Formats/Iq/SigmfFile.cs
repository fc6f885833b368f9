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
        string? Beside(string extension) =>
            Array.Find(
                [Path.ChangeExtension(stem, extension), $"{Path.ChangeExtension(stem, extension)}.gz"],
                File.Exists
            );
        if (head.Length > 512 && head[257..].StartsWith("ustar"u8))
        {
            return FromArchive(file, given);
        }
        if (head.TrimStart("\uFEFF \r\n\t"u8).StartsWith((byte)'{') && head.IndexOf("\"core:"u8) >= 0)
        {
            return FromMeta(
                file,
                Beside(Data)
                    ?? throw file.Error($"its samples are missing. Put the {Data} file of the same name beside it."),
                given
            );
        }
        return stem.EndsWith(Data, StringComparison.Ordinal) && Beside(Meta) is { } metaPath
            ? Captures(file, TextFile.Read(metaPath, _ => { }), file.Content, given)
            : null;
    }

    private static IEnumerable<IqRecording> FromMeta(InputFile meta, string dataPath, IqFacts given)
    {
        using InputFile data = new(dataPath, meta.Warn);
        foreach (
            IqRecording recording in Captures(data, new StreamReader(meta.Content).ReadToEnd(), data.Content, given)
        )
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
        foreach (
            IqRecording recording in Captures(
                file,
                json,
                Find(file, again is null ? described : sampled, name =>
                    name == Path.ChangeExtension(meta.Name, Data)
                ).DataStream!,
                given
            )
        )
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
        catch (Exception error)
            when (error
                    is InvalidDataException
                        or IOException
                        or FormatException
                        or OverflowException
                        or InvalidOperationException
                        or ArgumentException
                        or NotSupportedException
            )
        {
            throw file.Error("the archive is damaged. Copy it again.");
        }
        throw file.Error($"the archive has no {Meta} with its {Data}. Unpack it, and name the recording itself.");
    }

    private static IEnumerable<IqRecording> Captures(InputFile file, string json, Stream samples, IqFacts given)
    {
        List<(long Sample, IqFacts Facts)> captures = Describe(file, json);
        IqFacts facts = given.Or(captures[0].Facts);
        long Bytes(long count) => count * (facts.Format?.BytesPerSample() ?? 0);
        new SliceStream(samples, Bytes(captures[0].Sample)).CopyTo(Stream.Null);
        foreach (var (k, (sample, stated)) in captures.Index())
        {
            // A capture with no time of its own follows on from the one before.
            facts =
                k == 0
                    ? facts
                    : (given with { StartUtc = null })
                        .Or(stated with { StartUtc = given.StartUtc is null ? stated.StartUtc : null })
                        .Or(
                            facts with
                            {
                                StartUtc = facts.StartUtc?.AddSeconds(
                                    (sample - captures[k - 1].Sample) / facts.SampleRateHz!.Value
                                ),
                            }
                        );
            SliceStream part = new(
                samples,
                k + 1 < captures.Count ? Bytes(captures[k + 1].Sample - sample) : long.MaxValue
            );
            yield return IqRecording.Of(file, facts.Or(IqFacts.FromName(file.Path)), part) with
            {
                SamplesBefore = sample,
            };
            part.CopyTo(Stream.Null);
        }
    }

    private static List<(long Sample, IqFacts Facts)> Describe(InputFile file, string json)
    {
        static JsonElement? Field(JsonElement parent, string name) =>
            parent.TryGetProperty(name, out JsonElement value) && value.ValueKind != JsonValueKind.Null ? value : null;
        try
        {
            JsonElement root = JsonElement.Parse(json, new() { AllowTrailingCommas = true });
            JsonElement global = root.GetProperty("global");
            string type = global.GetProperty("core:datatype").GetString() ?? "";
            IqFormat format = type switch
            {
                "cu8" or "cu8_le" => IqFormat.Cu8,
                "ci8" or "ci8_le" => IqFormat.Cs8,
                "ci16_le" => IqFormat.Cs16,
                "cf32_le" => IqFormat.Cf32,
                _ => throw file.Error(
                    $"its samples are of type \"{type}\". Convert them to cu8, ci8, ci16_le or cf32_le."
                ),
            };
            JsonElement[] captures = [.. Field(root, "captures")?.EnumerateArray() ?? Enumerable.Empty<JsonElement>()];
            if (
                Field(global, "core:num_channels")?.GetInt32() > 1
                || captures.Any(capture => Field(capture, "core:header_bytes")?.GetInt64() > 0)
            )
            {
                throw file.Error(
                    "it has several channels, or headers among its samples. "
                        + "Save one channel as a plain SigMF recording."
                );
            }
            IqFacts common = new(format, SampleRateHz: Field(global, "core:sample_rate")?.GetDouble());
            List<(long Sample, IqFacts Facts)> described =
            [
                .. captures
                    .Select(capture =>
                        (
                            Field(capture, "core:sample_start")?.GetInt64() ?? 0,
                            common with
                            {
                                CenterHz = Field(capture, "core:frequency")?.GetDouble(),
                                StartUtc = Field(capture, "core:datetime")?.GetDateTimeOffset().UtcDateTime,
                            }
                        )
                    )
                    .DefaultIfEmpty((0, common))
                    .OrderBy(capture => capture.Item1),
            ];
            if (
                !described.TrueForAll(capture =>
                    capture.Sample is >= 0 and < 1L << 40
                    && capture.Facts.StartUtc?.Year is null or (>= 1970 and <= 2200)
                )
            )
            {
                throw new FormatException("a capture's start is impossible");
            }

            return described;
        }
        catch (Exception error)
            when (error is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw file.Error(
                $"its SigMF description cannot be read ({error.Message.TrimEnd('.')}). Correct the {Meta} file."
            );
        }
    }
}
