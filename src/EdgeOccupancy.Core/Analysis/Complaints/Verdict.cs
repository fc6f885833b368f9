namespace EdgeOccupancy.Core.Analysis.Complaints;

internal enum CauseKind
{
    /// <summary>A transmitter on the channel.</summary>
    User,

    /// <summary>One near enough to spill into it.</summary>
    Neighbour,
    Product,
}

/// <param name="Parties">The transmitter, or a product's parents as in <see cref="MixingProduct.Parents"/>.</param>
/// <param name="Chance">That any of all the candidates would fit as well by chance alone.</param>
internal sealed record Cause(CauseKind Kind, Suspect[] Parties, Coincidence Fit, double Chance)
{
    public const double WeakChance = 0.05;

    /// <summary>For a product: the signal on the channel that came and went with it.</summary>
    public Suspect? SeenAs { get; init; }

    /// <summary>No real user of the channel is part of that signal.</summary>
    public bool IsAllOfIt { get; init; }

    public string Strength =>
        Chance switch
        {
            < 0.001 => "strong",
            < 0.01 => "moderate",
            _ => "weak",
        };
}

/// <param name="Causes">The likeliest first. It is empty when nothing fits.</param>
/// <param name="Candidates">How many were tried.</param>
/// <param name="ObservedPeriods">Those of the times complained of that were measured.</param>
/// <param name="CanTell">Enough else was measured that a cause could have stood out.</param>
/// <param name="IsLogged">It rests on transmission logs, and not on the sums of intervals.</param>
internal sealed record Verdict(
    ChannelInfo Channel,
    Cause[] Causes,
    int Candidates,
    int ObservedPeriods,
    bool CanTell,
    bool IsLogged
)
{
    public int UnobservedPeriods { get; init; }
}
