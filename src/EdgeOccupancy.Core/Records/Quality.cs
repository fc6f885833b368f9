namespace EdgeOccupancy.Core.Records;

/// <summary>Reasons for care with a figure. The values are stored, so they never change.</summary>
[Flags]
internal enum Quality
{
    None = 0,
    Partial = 1 << 0,
    Overload = 1 << 1,
    SamplesLost = 1 << 2,
    ReceiverFault = 1 << 3,
    Spur = 1 << 4,
    NearDc = 1 << 5,
    BandEdge = 1 << 6,
    FloorCrowded = 1 << 7,
    FloorUnsteady = 1 << 8,
    AntennaUnknown = 1 << 9,

    // Readers derive the rest; they are never stored.
    Averaged = 1 << 24,
    Simulated = 1 << 25,
    ClockDoubtful = 1 << 26,
    ClockCorrected = 1 << 27,
    Gap = 1 << 28,
    Overlap = 1 << 29,
}

internal static class QualityNames
{
    private static readonly (Quality Flag, string Name)[] Known =
    [
        (Quality.Gap, "gap"),
        (Quality.Partial, "partial"),
        (Quality.Overload, "overload"),
        (Quality.SamplesLost, "samples_lost"),
        (Quality.ReceiverFault, "receiver_fault"),
        (Quality.Spur, "spur"),
        (Quality.NearDc, "near_dc"),
        (Quality.BandEdge, "band_edge"),
        (Quality.FloorCrowded, "floor_crowded"),
        (Quality.FloorUnsteady, "floor_unsteady"),
        (Quality.Averaged, "averaged"),
        (Quality.Overlap, "overlap"),
        (Quality.AntennaUnknown, "antenna_unknown"),
        (Quality.Simulated, "simulated"),
        (Quality.ClockDoubtful, "clock_doubtful"),
        (Quality.ClockCorrected, "clock_corrected"),
    ];

    public static string[] Names(this Quality flags) =>
        [.. Known.Where(known => flags.HasFlag(known.Flag)).Select(known => known.Name)];
}
