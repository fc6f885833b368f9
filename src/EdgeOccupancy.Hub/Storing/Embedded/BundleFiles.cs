namespace EdgeOccupancy.Hub.Storing.Embedded;

/// <summary>
/// The files lie in the hub's directory itself. A folder that a command made as root would be closed to the hub.
/// </summary>
internal sealed class BundleFiles(string root) : IBundleStore
{
    public void Add(string hash, Stream content)
    {
        string partial = $"{PathOf(hash)}.{Guid.NewGuid():N}";
        try
        {
            using (FileStream file = File.Create(partial))
            {
                content.CopyTo(file);
                file.Flush(flushToDisk: true);
            }
            File.Move(partial, PathOf(hash), overwrite: true);
        }
        finally
        {
            File.Delete(partial);
        }
    }

    public byte[]? Read(string hash, long offset, int lengthBytes)
    {
        if (!File.Exists(PathOf(hash)))
        {
            return null;
        }
        using var file = File.OpenHandle(PathOf(hash));
        byte[] bytes = new byte[lengthBytes];
        return bytes[..RandomAccess.Read(file, bytes, offset)];
    }

    public void DeleteAllBut(string[] hashes, DateTime addedBeforeUtc)
    {
        foreach (string path in Directory.GetFiles(root, "bundle-*").Except(hashes.Select(PathOf)))
        {
            if (File.GetLastWriteTimeUtc(path) < addedBeforeUtc)
            {
                File.Delete(path);
            }
        }
    }

    private string PathOf(string hash) => Path.Combine(root, $"bundle-{hash}.raucb");
}
