namespace EdgeOccupancy.Core.Crystals;

/// <summary>How well the crystal's error is known.</summary>
internal enum CrystalState
{
    Unknown,
    Estimated,
    Known,

    /// <summary>The sources of evidence disagree.</summary>
    Disputed,
}
