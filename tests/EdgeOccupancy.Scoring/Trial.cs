namespace EdgeOccupancy.Scoring;

/// <summary>One scene, recording or log, measured once.</summary>
internal sealed record Trial(string Name, Func<Outcome> Run);

/// <param name="Scene">What a scene's rows add to the totals under the table. Null for a file.</param>
internal sealed record Outcome(Check[] Checks, IReadOnlyList<IntervalRecord> Records, SceneFigures? Scene = null)
{
    /// <summary>Printed when a row is run alone.</summary>
    public string[] Details { get; init; } = [];
}

/// <summary>One row of the table.</summary>
/// <param name="Subject">One word. With the trial's name it names the row.</param>
internal sealed record Check(string Subject, string Truth, string Result, bool Passes);
