namespace EdgeOccupancy.Testing;

/// <summary>One transmission as it was really sent.</summary>
internal sealed record Talk(double Hz, double StartS, double EndS, string Code);

/// <summary>One hop of channels, on each of which two firms with different tones take turns.</summary>
internal sealed class TalkScene
{
    public const int Channels = 40;

    private static readonly string[] Tones =
    [
        "67.0",
        "69.3",
        "71.9",
        "97.4",
        "100.0",
        "103.5",
        "159.8",
        "162.2",
        "250.3",
        "254.1",
    ];

    /// <param name="quietS">Nobody talks before this.</param>
    public TalkScene(int seed, double overNoiseDb, double seconds, double quietS = 0.5)
    {
        Random random = new(seed);
        List<string> lines = [$"seed {seed}", "droop_db 2.2", "phase_noise_dbc -98", "image_db 65", "spur 90000 -47"];
        foreach (int channel in (int[])[3, 10, 17, 26, 35])
        {
            int first = random.Next(Tones.Length - 1);
            // The last channel's second firm has no tone, and a voice as deep as one.
            string[] kinds = [$"ctcss:{Tones[first]}", channel == 35 ? "speech:100" : $"ctcss:{Tones[first + 1]}"];
            List<double>[] switchesS =
            [
                [],
                [],
            ];
            double hz = AirScene.Hz(channel) + (300 * random.Gaussian());
            for (
                double startS = quietS + random.NextDouble();
                startS < seconds - 4;
                startS += 0.6 + random.NextDouble()
            )
            {
                int firm = random.Next(2);
                double endS = startS + 1 + (2 * random.NextDouble());
                switchesS[firm].AddRange(startS, endS);
                Talks.Add(
                    new(
                        hz,
                        startS,
                        endS,
                        kinds[firm].StartsWith("ctcss", StringComparison.Ordinal) ? $"CTCSS {kinds[firm][6..]}" : ""
                    )
                );
                startS = endS;
            }
            double fadingHz = channel % 2 == 0 ? 8 : 0;
            lines.AddRange(
                kinds
                    .Zip(switchesS)
                    .Where(firm => firm.Second.Count > 0)
                    .Select(firm => AirScene.Signal(firm.First, hz, overNoiseDb, firm.Second, fadingHz: fadingHz))
            );
        }
        Air = new(lines);
    }

    public AirScene Air { get; }

    public List<Talk> Talks { get; } = [];

    /// <param name="logged">With the times counted as in the scene.</param>
    public (double OnTimePct, double RightPct, int Wrong) Judge(IReadOnlyList<Talk> logged)
    {
        Talk[] PartsOf(Talk talk) => PartsIn(logged, talk);
        Talk[] coded = [.. Talks.Where(talk => talk.Code != "")];
        return (
            OnTimePct: 100.0 * Talks.Count(talk => IsOnTime(logged, talk)) / Talks.Count,
            RightPct: 100.0 * coded.Count(talk => PartsOf(talk).Any(part => part.Code == talk.Code)) / coded.Length,
            Wrong: Talks.Count(talk => PartsOf(talk).Any(part => part.Code != "" && part.Code != talk.Code))
        );
    }

    /// <summary>Each talk that was not logged once and on time, with what was logged of it.</summary>
    public IEnumerable<string> Misses(IReadOnlyList<Talk> logged)
    {
        static string Span(Talk talk) => $"{talk.StartS:0.000} to {talk.EndS:0.000} s";
        return Talks
            .Where(talk => !IsOnTime(logged, talk))
            .Select(talk => $"{talk.Hz:0} Hz, {Span(talk)}: {string.Join(", ", PartsIn(logged, talk).Select(Span))}");
    }

    private static bool IsOnTime(IReadOnlyList<Talk> logged, Talk talk) =>
        PartsIn(logged, talk) is [var only] && Math.Abs(only.StartS - talk.StartS) <= 0.03;

    private static Talk[] PartsIn(IReadOnlyList<Talk> logged, Talk talk) =>
        [
            .. logged.Where(each =>
                Math.Abs(each.Hz - talk.Hz) < 3000 && each.StartS < talk.EndS && each.EndS > talk.StartS
            ),
        ];
}
