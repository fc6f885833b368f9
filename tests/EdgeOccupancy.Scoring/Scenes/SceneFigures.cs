namespace EdgeOccupancy.Scoring;

/// <summary>What one scene adds to the totals over all scenes.</summary>
internal sealed record SceneFigures(UserResult[] Users, int EmptyChannels, int FalseUsers)
{
    public double MeanErrorPoints => Users.Average(user => user.ErrorPoints);

    public double MeanWholeTimeErrorPoints => Users.Average(user => user.WholeTimeErrorPoints);

    public static IEnumerable<string> Totals(IReadOnlyList<(string Name, SceneFigures Figures)> scenes)
    {
        if (scenes.Count == 0)
        {
            yield break;
        }
        SceneFigures all = new(
            [.. scenes.SelectMany(scene => scene.Figures.Users)],
            scenes.Sum(scene => scene.Figures.EmptyChannels),
            scenes.Sum(scene => scene.Figures.FalseUsers)
        );
        var (worstName, worst) = scenes.MaxBy(scene => scene.Figures.Users.Max(user => user.LossPoints));
        yield return $"Scenes: {scenes.Count}, with {all.Users.Length} users and {all.EmptyChannels} empty channels.";
        yield return $"Mean error: {all.MeanErrorPoints:0.00} points at the looks, "
            + $"{all.MeanWholeTimeErrorPoints:0.00} over all the time.";
        yield return $"Users that lose over 5 points: {all.Users.Count(user => user.LossPoints > 5)}. "
            + $"The worst loses {worst.Users.Max(user => user.LossPoints):0.0}, in {worstName}.";
        yield return $"Empty channels in use: {1000.0 * all.FalseUsers / all.EmptyChannels:0.0} in 1,000.";
    }
}
