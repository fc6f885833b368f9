using System.Reflection;

namespace EdgeOccupancy.Cli;

internal static class Product
{
    /// <summary>The release, and after a plus sign the commit.</summary>
    public static string Version { get; } =
        typeof(Product).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    public static string Software { get; } = $"edgeocc {WithShortCommit(Version)}";

    private static string WithShortCommit(string version)
    {
        const int CommitDigits = 8;
        int plus = version.IndexOf('+');
        if (plus <= 0)
        {
            return version;
        }
        return version[..Math.Min(version.Length, plus + 1 + CommitDigits)];
    }
}
