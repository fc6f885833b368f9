using System.Text.Json;
using System.Text.Json.Serialization;
using EdgeOccupancy.Core;

namespace EdgeOccupancy.Storage;

/// <summary>The content of store.json.</summary>
/// <param name="Stream">The stream that <paramref name="Node"/> last wrote.</param>
/// <param name="DoubtfulBoot">The boot in which the node last started with a doubtful clock.</param>
internal sealed record StoreManifest(
    int Format,
    string? Node = null,
    string? Stream = null,
    string? DoubtfulBoot = null
);

/// <summary>The layout of a data directory, as docs/records.md describes it.</summary>
internal sealed class StoreDirectory(string root, Disk? disk = null)
{
    public const int Format = 1;

    public string Root { get; } = Path.TrimEndingDirectorySeparator(Path.GetFullPath(root));

    public Disk Disk { get; } = disk ?? new();

    /// <summary>With every symbolic link followed, so that two names for one directory agree.</summary>
    public string RealPath => Root.Split('/').Aggregate("/", (parent, name) => FollowLink(Path.Combine(parent, name)));

    public long? FreeBytes => new DriveInfo(Root) is { IsReady: true } drive ? drive.AvailableFreeSpace : null;

    public bool HoldsStore => File.Exists(ManifestPath) || Directory.Exists(StreamsPath);

    public IEnumerable<string> Streams =>
        Directory.Exists(StreamsPath)
            ? new DirectoryInfo(StreamsPath).EnumerateDirectories().Select(each => each.Name).Order()
            : [];

    public string ManifestPath => Path.Combine(Root, "store.json");

    private string StreamsPath => Path.Combine(Root, "streams");

    public string StreamPath(string stream) => Path.Combine(StreamsPath, stream);

    /// <summary>Null when it is missing or unreadable; the records themselves do not depend on it.</summary>
    /// <exception cref="InputException">A later release wrote the store.</exception>
    public StoreManifest? ReadManifest()
    {
        StoreManifest? manifest;
        try
        {
            manifest = File.Exists(ManifestPath)
                ? JsonSerializer.Deserialize(File.ReadAllBytes(ManifestPath), StoreJson.Default.StoreManifest)
                : null;
        }
        catch (JsonException)
        {
            return null;
        }
        if (manifest?.Format > Format)
        {
            throw new InputException(
                $"{Root} has store format {manifest.Format}, and this release reads up to {Format}. "
                    + "Upgrade edgeocc; nothing was changed."
            );
        }

        return manifest;
    }

    public void Write(StoreManifest manifest) =>
        Disk.Replace(ManifestPath, JsonSerializer.SerializeToUtf8Bytes(manifest, StoreJson.Default.StoreManifest));

    private static string FollowLink(string path)
    {
        if (!Path.Exists(path))
        {
            return path;
        }
        FileSystemInfo? target = new DirectoryInfo(path).ResolveLinkTarget(returnFinalTarget: true);
        return target?.FullName ?? path;
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    WriteIndented = true,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull
)]
[JsonSerializable(typeof(StoreManifest))]
internal sealed partial class StoreJson : JsonSerializerContext;
