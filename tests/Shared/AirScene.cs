namespace EdgeOccupancy.Testing;

/// <summary>What a measurement says of one channel.</summary>
internal sealed record Finding(double Hz, double OccupancyPct, double OwnPct, string[] Flags)
{
    /// <summary>It has a flag that tells the reader that the figure may be no user's.</summary>
    public bool IsExplained => Flags.Intersect(["spill", "ghost", "intermod"]).Any();

    /// <summary>A false signal hid it all the time, so it has no figure, and says why.</summary>
    public bool IsWhollyMasked => double.IsNaN(OwnPct) && Flags.Contains("masked");
}

/// <summary>A measurement held against the truth.</summary>
/// <param name="FalseUsers">Empty channels whose own_pct is over 1.</param>
/// <param name="Unexplained">Empty channels that are over 1 % busy, with no flag to say why.</param>
/// <param name="InUse">Empty channels whose own_pct is 0.1 or more.</param>
internal sealed record Score(
    Finding[] FalseUsers,
    Finding[] Unexplained,
    Finding[] InUse,
    double MeanErrorPoints,
    double WorstLossPoints,
    double WorstHz
)
{
    public override string ToString() =>
        $"false users {FalseUsers.Length}, unexplained {Unexplained.Length}, in use {InUse.Length}, "
        + $"mean error {MeanErrorPoints:0.00}, worst loss {WorstLossPoints:0.00} at {WorstHz}"
        + string.Concat(
            FalseUsers
                .Union(Unexplained)
                .Take(8)
                .Select(each =>
                    $"\n  {each.Hz} {each.OccupancyPct:0.0} {each.OwnPct:0.0} {string.Join(' ', each.Flags)}"
                )
        );
}

/// <summary>A scene of the stand-in dongle. Its truth is read from its own lines.</summary>
internal sealed class AirScene(params IEnumerable<string> lines)
{
    public const double StepHz = 12_500;

    /// <summary>In one channel, at the stand-in's usual noise.</summary>
    public const double NoiseDbfs = -55.9;

    public string[] Lines { get; } = [.. lines];

    public IEnumerable<SceneSignal> Signals =>
        Lines.Where(line => line.StartsWith("signal", StringComparison.Ordinal)).Select(SceneSignal.Parse);

    public static double Hz(double channel) => 440e6 + (channel * StepHz);

    /// <param name="options">Those of make_scene.py.</param>
    public static AirScene FromSeed(int seed, string options = "")
    {
        string script = Repository.PathOf("tests/stand-ins/dongle/make_scene.py");
        using Child maker = new(
            "python3",
            ["-B", script, $"--seed={seed}", .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)]
        );
        return new(maker.Succeeds().Output.Split('\n', StringSplitOptions.RemoveEmptyEntries));
    }

    /// <param name="switchesS">On, off, on and so on. With none it is always on.</param>
    public static string Signal(
        string kind,
        double hz,
        double overNoiseDb,
        IEnumerable<double>? switchesS = null,
        double widthHz = StepHz,
        double fadingHz = 0
    ) => $"signal {kind} {hz} {NoiseDbfs + overNoiseDb} {widthHz} {fadingHz} {string.Join(' ', switchesS ?? [])}";

    /// <summary>On for so long in each period, for two minutes.</summary>
    public static IEnumerable<double> Every(double periodS, double onS, double firstS = 0) =>
        Enumerable
            .Range(0, (int)(120 / periodS))
            .SelectMany(k => (double[])[firstS + (k * periodS), firstS + (k * periodS) + onS]);

    public Score Judge(IReadOnlyList<Finding> findings, double fromS, double toS)
    {
        Dictionary<Finding, double> truthPct = [];
        foreach (SceneSignal signal in Signals)
        {
            if (findings.FirstOrDefault(each => Math.Abs(each.Hz - signal.Hz) < StepHz / 2) is { } used)
            {
                truthPct[used] = signal.OnPct(fromS, toS);
            }
        }
        Finding[] empty = [.. findings.Except(truthPct.Keys)];
        double[] errors = [.. truthPct.Select(each => each.Key.OwnPct - each.Value).DefaultIfEmpty(0)];
        return new(
            FalseUsers: Array.FindAll(empty, each => !(each.OwnPct <= 1) && !each.IsWhollyMasked),
            Unexplained: Array.FindAll(empty, each => each.OccupancyPct > 1 && !each.IsExplained),
            InUse: Array.FindAll(empty, each => each.OwnPct >= 0.1),
            MeanErrorPoints: errors.Average(Math.Abs),
            WorstLossPoints: -errors.Min(),
            WorstHz: truthPct.Keys.ElementAtOrDefault(Array.IndexOf(errors, errors.Min()))?.Hz ?? 0
        );
    }
}
