using EdgeOccupancy.Storage;

namespace EdgeOccupancy.UnitTests;

/// <summary>
/// Does what the store asks on a real directory, and keeps a model of what a card might hold after a power cut at any
/// point.
/// A file's bytes are safe once the file is synced, and a name once its directory is. All else may be lost, torn, or
/// land out of order.
/// </summary>
internal sealed class PowerCutDisk : Disk
{
    private const int SectorBytes = 512;
    private readonly List<Step> _steps = [];
    private readonly Dictionary<string, Inode> _names = [];

    /// <summary>To show that the model bites.</summary>
    public Func<string, bool> SkipsSync { get; init; } = _ => false;

    public int Steps => _steps.Count;

    public override void Delete(string path)
    {
        base.Delete(path);
        _names.Remove(path);
        _steps.Add(new(Changes: [(path, null)]));
    }

    /// <summary>Writes out one of the states that a cut after so many steps can leave.</summary>
    public void Survivor(int cutAfter, Random random, string root, string into)
    {
        List<Step> done = _steps[..cutAfter];
        Dictionary<string, Inode?> names = [];
        foreach (var (k, step) in done.Index().Where(each => each.Item.Changes is not null))
        {
            if (
                done.Skip(k).Any(later => later.Synced == Path.GetDirectoryName(step.Changes![0].Path))
                || random.Next(2) == 0
            )
            {
                Array.ForEach(step.Changes!, change => names[change.Path] = change.Inode);
            }
        }
        Directory.CreateDirectory(into);
        foreach (var (path, inode) in names.OrderBy(name => name.Key.Length))
        {
            string copy = into + path[root.Length..];
            if (inode is null || !Directory.Exists(Path.GetDirectoryName(copy)))
            {
                continue;
            }
            if (inode.Content is null)
            {
                Directory.CreateDirectory(copy);
            }
            else
            {
                File.WriteAllBytes(
                    copy,
                    done.Any(step => step.SyncedFile == inode) ? inode.Content : Torn(inode.Content, random)
                );
            }
        }
    }

    protected override void Write(string path, byte[] content)
    {
        base.Write(path, content);
        _steps.Add(new(Changes: [(path, _names[path] = new(content))]));
    }

    protected override void Rename(string from, string to)
    {
        base.Rename(from, to);
        _names.Remove(from, out Inode? inode);
        _steps.Add(new(Changes: [(from, null), (to, _names[to] = inode!)]));
    }

    protected override void CreateDirectory(string path)
    {
        base.CreateDirectory(path);
        _steps.Add(new(Changes: [(path, new(null))]));
    }

    protected override void Sync(string path) =>
        _steps.Add(SkipsSync(path) ? new() : new(Synced: path, SyncedFile: _names.GetValueOrDefault(path)));

    private static byte[] Torn(byte[] content, Random random) =>
        [
            .. content[..(random.Next(2) == 0 ? content.Length : random.Next(content.Length))]
                .Chunk(SectorBytes)
                .SelectMany(sector =>
                    random.Next(8) switch
                    {
                        0 => new byte[sector.Length],
                        1 => random.GetItems<byte>([0xFF, 0x55, 7], sector.Length),
                        _ => sector,
                    }
                ),
        ];

    private sealed record Step(
        (string Path, Inode? Inode)[]? Changes = null,
        string? Synced = null,
        Inode? SyncedFile = null
    );

    /// <param name="content">Null for a directory.</param>
    private sealed class Inode(byte[]? content)
    {
        public byte[]? Content => content;
    }
}
