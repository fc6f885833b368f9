using System.Formats.Tar;
using EdgeOccupancy.Core;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Iq;

/// <summary>
/// A SigMF recording: its .sigmf-meta, its samples, or an archive of both. Each capture is measured at its own
/// frequency and time.
/// </summary>
internal sealed class SigmfFile(IqFacts given, TimeZoneInfo zone)
{
    private const string Meta = ".sigmf-meta";
    private const string Data = ".sigmf-data";

    /// <summary>The descriptions of an archive are all held in memory.</summary>
    private const int MostEntries = 100_000;

    /// <summary>
    /// The file that a description stands for. Null for any other file, or a description that is damaged.
    /// </summary>
    public static string? SamplesOf(string path)
    {
        try
        {
            using InputFile? file = WithoutGz(path).EndsWith(Meta, StringComparison.Ordinal)
                ? new(path, _ => { })
                : null;
            return file is null ? null : FindSamples(path, Describe(file));
        }
        catch (InputException)
        {
            return null;
        }
    }

    public IEnumerable<IqRecording>? TryOpen(InputFile file)
    {
        ReadOnlySpan<byte> head = file.Content.Head;
        bool isTar = head.Length > 512 && head[257..].StartsWith("ustar"u8);
        if (isTar)
        {
            return FromArchive(file);
        }
        if (FileKinds.Beginning(file).StartsWith((byte)'{') && head.IndexOf("\"core:"u8) >= 0)
        {
            return FromMeta(file);
        }
        string? metaPath = FindBeside(Path.ChangeExtension(WithoutGz(file.Path), Meta));
        bool isItsSamples =
            metaPath is not null
            && metaPath != file.Path
            && (WithoutGz(file.Path).EndsWith(Data, StringComparison.Ordinal) || SamplesOf(metaPath) == file.Path);
        if (!isItsSamples)
        {
            return null;
        }
        using InputFile meta = new(metaPath!, _ => { });
        return Captures(file, Describe(meta), file.Content, file.IsPlainFile ? file.LengthBytes : null);
    }

    private static string WithoutGz(string path) => path.EndsWith(".gz", StringComparison.Ordinal) ? path[..^3] : path;

    private static string? FindBeside(string path) => Array.Find([path, $"{path}.gz"], File.Exists);

    private static SigmfMeta Describe(InputFile meta) =>
        SigmfMeta.Parse(meta, TextFile.Read(meta, SizeLimit.SigmfDescription));

    /// <summary>A dataset lies beside its description, so any folder in its name is passed over.</summary>
    private static string NameOfSamples(string metaPath, SigmfMeta meta) =>
        meta.Dataset is { Length: > 0 } dataset
            ? Path.Combine(Path.GetDirectoryName(metaPath) ?? "", dataset.Split('/', '\\')[^1])
            : Path.ChangeExtension(WithoutGz(metaPath), Data);

    private static string? FindSamples(string metaPath, SigmfMeta meta) =>
        FindBeside(NameOfSamples(metaPath, meta)) ?? FindBeside(Path.ChangeExtension(WithoutGz(metaPath), Data));

    private IEnumerable<IqRecording> FromMeta(InputFile file)
    {
        SigmfMeta meta = Describe(file);
        string dataPath = FindSamples(file.Path, meta)
            ?? throw file.Error(
                $"its samples are missing. Put {Path.GetFileName(NameOfSamples(file.Path, meta))} beside it."
            );
        using InputFile data = file.Beside(dataPath);
        foreach (
            IqRecording recording in Captures(data, meta, data.Content, data.IsPlainFile ? data.LengthBytes : null)
        )
        {
            yield return recording;
        }
    }

    private IEnumerable<IqRecording> FromArchive(InputFile file)
    {
        Dictionary<string, SigmfMeta> described = [];
        void Note(TarEntry entry)
        {
            if (entry.Name.EndsWith(Meta, StringComparison.Ordinal))
            {
                SizeLimit.SigmfDescription.Require($"{file.Name}/{entry.Name}", entry.Length);
                SigmfMeta meta = SigmfMeta.Parse(file, new StreamReader(entry.DataStream!).ReadToEnd());
                described[NameOfSamples(entry.Name, meta)] = meta;
            }
        }
        // A description may come after its samples, so a file is gone through once for those alone.
        if (file.Path != InputFile.StandardInput)
        {
            using InputFile again = new(file.Path, _ => { });
            foreach (TarEntry entry in Entries(again))
            {
                Note(entry);
            }
        }
        int found = 0;
        foreach (TarEntry entry in Entries(file))
        {
            Note(entry);
            foreach (
                IqRecording recording in described.GetValueOrDefault(entry.Name) is { } meta
                    ? Captures(file, meta, entry.DataStream!, entry.Length)
                    : []
            )
            {
                found++;
                yield return recording;
            }
        }
        if (found == 0)
        {
            throw file.Error($"the archive has no {Meta} with its {Data}. Unpack it, and name the recording itself.");
        }
    }

    private static IEnumerable<TarEntry> Entries(InputFile file)
    {
        using TarReader archive = new(file.Content, leaveOpen: true);
        for (int count = 1; NextEntry(file, archive) is { } entry; count++)
        {
            if (count > MostEntries)
            {
                throw file.Error(
                    $"the archive holds more than the limit of {MostEntries:N0} files. Unpack it, and name its folder."
                );
            }
            if (entry.DataStream is not null)
            {
                yield return entry;
            }
        }
    }

    private static TarEntry? NextEntry(InputFile file, TarReader archive)
    {
        try
        {
            return archive.GetNextEntry();
        }
        catch (Exception error) when (IsArchiveDamage(error))
        {
            throw file.Error("the archive is damaged. Copy it again.");
        }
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

    /// <param name="lengthBytes">Null where it is not known, so that trailing bytes cannot be left out.</param>
    private IEnumerable<IqRecording> Captures(InputFile file, SigmfMeta meta, Stream stored, long? lengthBytes)
    {
        SliceStream samples = new(stored, Math.Max(0, lengthBytes - meta.TrailingBytes ?? long.MaxValue));
        List<SigmfCapture> captures = meta.Captures;
        IqFacts facts = given.Or(captures[0].Facts);
        IqFacts named = RecordingName.Read(file, zone);
        long Bytes(long sampleCount) => sampleCount * facts.Type!.BytesPerSample;
        new SliceStream(samples, Bytes(captures[0].FirstSample)).CopyTo(Stream.Null);
        foreach (var (index, capture) in captures.Index())
        {
            facts =
                index == 0
                    ? facts.Or(named)
                    : FactsOfLaterCapture(capture.Facts, facts, capture.FirstSample - captures[index - 1].FirstSample);
            new SliceStream(samples, capture.HeaderBytes).CopyTo(Stream.Null);
            bool isLast = index == captures.Count - 1;
            SliceStream part = new(
                samples,
                isLast ? long.MaxValue : Bytes(captures[index + 1].FirstSample - capture.FirstSample)
            );
            string container =
                captures.Count == 1 ? "a SigMF recording" : $"the first of {captures.Count:N0} SigMF captures";
            IqRecording recording = IqRecording.Of(file, container, facts, part);
            yield return recording with
            {
                SamplesBefore = capture.FirstSample,
                Description = index == 0 ? recording.Description : "",
            };
            part.CopyTo(Stream.Null);
        }
    }

    /// <summary>A capture with no time of its own follows on from the one before.</summary>
    private IqFacts FactsOfLaterCapture(IqFacts stated, IqFacts previous, long samplesSincePrevious)
    {
        const double LongestS = 1e8;
        DateTime? statedUtc = given.StartUtc is null ? stated.StartUtc : null;
        DateTime? followingUtc = previous.StartUtc?.AddSeconds(
            Math.Min(LongestS, samplesSincePrevious / previous.SampleRateHz!.Value)
        );
        return given.Or(stated).Or(previous) with { StartUtc = statedUtc ?? followingUtc };
    }
}
