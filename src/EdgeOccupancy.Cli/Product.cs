using System.Reflection;

namespace EdgeOccupancy.Cli;

internal static class Product
{
    /// <summary>The release, and after a plus sign the commit.</summary>
    public static string Version { get; } =
        typeof(Product).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    public static string Software { get; } =
        "edgeocc "
        + $"{Version[..Math.Min(Version.Length, Version.IndexOf('+') is > 0 and var plus ? plus + 9 : int.MaxValue)]}";
}
