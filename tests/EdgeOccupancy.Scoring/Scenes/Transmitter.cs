namespace EdgeOccupancy.Scoring;

/// <param name="Kind">One of the stand-in's, or the name of a clip.</param>
/// <param name="Channel">The one that holds its centre.</param>
/// <param name="WidthHz">Of the channel that it is made for.</param>
internal sealed record Transmitter(string Kind, int Channel, double Hz, double WidthHz, double Dbfs, Rhythm Rhythm)
{
    public double FadingHz { get; init; }

    /// <summary>A real recording that takes the place of a made modulation.</summary>
    public Clip? Clip { get; init; }

    /// <summary>So many channels on each side may be its own too.</summary>
    public int Reach => ReachOf(WidthHz);

    public static int ReachOf(double widthHz) => (int)(widthHz / 2 / AirScene.StepHz);

    public IEnumerable<string> Lines()
    {
        string kind = Clip is null ? Kind : "carrier";
        yield return $"signal {kind} {Hz:0} {Dbfs:0.0} {WidthHz} {FadingHz:0.0} {string.Join(' ', Rhythm.SwitchesS)}";
        if (Clip is not null)
        {
            yield return $"recording {Clip.RateHz} {Clip.Path}";
        }
        if (Rhythm.Slots is { } slots)
        {
            yield return $"slots {slots.FrameS} {slots.BurstS} {slots.FirstS}";
        }
    }
}
