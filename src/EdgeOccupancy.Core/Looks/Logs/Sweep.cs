namespace EdgeOccupancy.Core.Looks.Logs;

/// <summary>The frequency steps of one row of a sweep log.</summary>
/// <param name="FirstHz">The centre of the first step.</param>
/// <param name="RolledOffSteps">Steps at each end that the tuner's filter attenuates.</param>
/// <param name="Averages">Spectra averaged into each level.</param>
internal sealed record SweepRow(double FirstHz, double StepHz, int Steps, int RolledOffSteps, double Averages)
{
    /// <summary>An analyser's resolution bandwidth; 0 where it is the step.</summary>
    public double FilterHz { get; init; }

    /// <summary>The file does not say, and <see cref="Averages"/> is the fewest that are likely.</summary>
    public bool AveragesAssumed { get; init; }

    public double StepCenterHz(int step) => FirstHz + (step * StepHz);
}

/// <summary>One pass over a log's rows. Readers reuse it: use it before asking for the next.</summary>
internal sealed class Sweep
{
    public DateTime Time { get; set; }

    /// <summary>
    /// Levels in dB, NaN where unreadable. A reader gives the same <see cref="SweepRow"/> object for the same row in
    /// every sweep.
    /// </summary>
    public List<(SweepRow Row, float[] LevelsDb)> Rows { get; private init; } = [];

    public Sweep Copy() => new() { Time = Time, Rows = [.. Rows.Select(each => (each.Row, each.LevelsDb.ToArray()))] };
}
