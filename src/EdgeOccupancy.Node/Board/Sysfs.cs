using System.Globalization;

namespace EdgeOccupancy.Node.Board;

/// <summary>What the kernel tells under /sys. Whatever is absent or unreadable is null, or empty.</summary>
internal sealed class Sysfs(string root)
{
    public string? Text(string path) => Attempt(path, full => File.Exists(full) ? File.ReadAllText(full).Trim() : null);

    public double? Number(string path) =>
        double.TryParse(Text(path), CultureInfo.InvariantCulture, out double value) ? value : null;

    public string[] Directories(string path, string pattern = "*") =>
        Attempt(path, full => Directory.Exists(full) ? Directory.GetDirectories(full, pattern) : null) ?? [];

    /// <summary>The name of a device's node in the device tree, like "i2c@7e804000".</summary>
    public string? NodeOf(string device) =>
        Attempt(Path.Combine(device, "of_node"), link => Path.GetFileName(new FileInfo(link).LinkTarget));

    private T? Attempt<T>(string path, Func<string, T?> read)
        where T : class
    {
        try
        {
            return read(Path.Combine(root, "sys", path));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
