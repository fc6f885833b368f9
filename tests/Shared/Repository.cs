using System.Runtime.InteropServices;

namespace EdgeOccupancy.Testing;

internal static class Repository
{
    /// <summary>The commits that scripts/build-released builds: versions 0.1 and 0.2.</summary>
    public const string FirstRelease = "f88e745";
    public const string SecondRelease = "a703f53";

    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    public static string PathOf(string relative) => Path.GetFullPath(relative, Root);

    public static string Published(string program) =>
        PathOf($"artifacts/linux-{RuntimeInformation.OSArchitecture.ToString().ToLowerInvariant()}/{program}");

    /// <summary>A program as it was released. Only `make release-test` builds these.</summary>
    public static string Released(string program, string release = FirstRelease)
    {
        string path = PathOf($"artifacts/released/{release}/{program}");
        Assert.True(
            File.Exists(path),
            $"Release {release} is not built. Give the test the trait Suite=Release, and run `make release-test`."
        );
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
