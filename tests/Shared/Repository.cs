using System.Runtime.InteropServices;

namespace EdgeOccupancy.Testing;

internal static class Repository
{
    /// <summary>The commit that scripts/build-released builds.</summary>
    private const string Release = "f88e745";

    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    public static string PathOf(string relative) => Path.GetFullPath(relative, Root);

    public static string Published(string program) =>
        PathOf($"artifacts/linux-{RuntimeInformation.OSArchitecture.ToString().ToLowerInvariant()}/{program}");

    /// <summary>A program as it was last released. A shallow clone cannot build it, and skips the test.</summary>
    public static string Released(string program)
    {
        string path = PathOf($"artifacts/released/{Release}/{program}");
        Assert.SkipUnless(File.Exists(path), $"Release {Release} is not built. Run `make released` in a full clone.");
        return path;
    }

    /// <summary>
    /// Real recordings lie beside the checkout, since their licences keep them out of it. Without them the test is
    /// skipped.
    /// </summary>
    public static string Recording(string name)
    {
        Assert.SkipUnless(Directory.Exists(PathOf("../shared/data")), "The real recordings are not in ../shared/data.");
        return PathOf($"../shared/data/{name}");
    }

    private static string FindRoot(string directory) =>
        File.Exists(Path.Combine(directory, "EdgeOccupancy.sln"))
            ? directory
            : FindRoot(Path.GetDirectoryName(directory)!);
}
