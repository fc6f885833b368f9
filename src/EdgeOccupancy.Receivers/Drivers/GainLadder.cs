namespace EdgeOccupancy.Receivers.Drivers;

/// <summary>One gain that a device has.</summary>
/// <param name="AskedDb">The gain_db that gives it.</param>
/// <param name="RealDb">What the hardware then does, whatever its driver reports.</param>
internal sealed record GainStep(double AskedDb, double RealDb)
{
    /// <summary>What to set, where the driver's overall gain is of no use.</summary>
    public (string Name, double Value)[] Elements { get; init; } = [];

    /// <summary>The real gain differs between models and bands, so no level may be worked out from it.</summary>
    public bool IsNominal { get; init; }
}

/// <summary>The gains of a device, in rising order of what is asked.</summary>
internal sealed class GainLadder(IEnumerable<GainStep> steps)
{
    /// <summary>A smaller step would not tell a mixing product from a real signal.</summary>
    private const double LeastLoweredShare = 0.7;

    private readonly GainStep[] _steps = [.. steps];

    public double LowestDb => _steps[0].AskedDb;

    public double HighestDb => _steps[^1].AskedDb;

    public static GainLadder Of(int lowestDb, int highestDb, Func<int, double> realDb) =>
        new(
            Enumerable
                .Range(lowestDb, highestDb - lowestDb + 1)
                .Select(askedDb => new GainStep(askedDb, Math.Round(realDb(askedDb), 1)))
        );

    /// <summary>Drivers drop the fraction. Null where the request is out of range.</summary>
    public GainStep? For(double askedDb) =>
        askedDb < HighestDb + 1 ? Array.FindLast(_steps, step => step.AskedDb <= askedDb) : null;

    /// <summary>The step that lies about so far under another, if there is one.</summary>
    public GainStep? Under(GainStep usual, double byDb) =>
        _steps
            .Where(step => !step.IsNominal && usual.RealDb - step.RealDb >= LeastLoweredShare * byDb)
            .MinBy(step => Math.Abs(usual.RealDb - byDb - step.RealDb));
}
