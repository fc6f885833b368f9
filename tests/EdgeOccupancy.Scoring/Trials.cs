using System.Globalization;
using System.Text.RegularExpressions;

namespace EdgeOccupancy.Scoring;

/// <summary>Lists what the bench tries. A scene's name holds its seed, so any scene can be run again alone.</summary>
internal static partial class Trials
{
    public const int UsualScenes = 40;
    public const int UsualSeed = 1;

    /// <summary>For so many made scenes there is one more with real recordings mixed in.</summary>
    private const int ScenesForOneMixed = 3;

    private static bool HasRecordings => Directory.Exists(Repository.PathOf("../shared/data"));

    public static Trial[] Choose(int scenes, int firstSeed, string? only, Scratch scratch)
    {
        Lazy<Clip[]> clips = new(() => Clip.All(scratch));
        Trial Made(int seed) => SceneTrial.Of($"scene-{seed}", () => new(seed, clips: []));
        Trial Mixed(int seed) => SceneTrial.Of($"mixed-{seed}", () => new(-seed, clips.Value));

        if (SeededName().Match(only ?? "") is { Success: true } match)
        {
            int seed = int.Parse(match.Groups["seed"].Value, CultureInfo.InvariantCulture);
            bool isMixed = match.Groups["kind"].Value == "mixed";
            return isMixed && !HasRecordings ? [] : [isMixed ? Mixed(seed) : Made(seed)];
        }
        List<Trial> all = [.. Enumerable.Range(firstSeed, scenes).Select(Made)];
        if (HasRecordings)
        {
            all.AddRange(Enumerable.Range(firstSeed, scenes / ScenesForOneMixed).Select(Mixed));
            all.AddRange([.. EmitterTrials.All(), .. FilterTrials.All(), .. LogTrials.All()]);
        }
        else
        {
            Console.WriteLine("Skipped: every recording, log and mixed scene, since ../shared/data is not there.");
        }
        return [.. all.Where(trial => only is null || IsChosen(trial.Name, only))];
    }

    /// <summary>Whether known.txt speaks for it. Scenes of other seeds are only counted.</summary>
    public static bool IsUsual(string name)
    {
        if (SeededName().Match(name) is not { Success: true } match)
        {
            return true;
        }
        int count = match.Groups["kind"].Value == "mixed" ? UsualScenes / ScenesForOneMixed : UsualScenes;
        int seed = int.Parse(match.Groups["seed"].Value, CultureInfo.InvariantCulture);
        return seed >= UsualSeed && seed < UsualSeed + count;
    }

    private static bool IsChosen(string name, string only) =>
        only.EndsWith('*') ? name.StartsWith(only[..^1], StringComparison.Ordinal) : name == only;

    [GeneratedRegex(@"^(?<kind>scene|mixed)-(?<seed>\d{1,9})$")]
    private static partial Regex SeededName();
}
