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
    Spill = 1 << 10,
    Ghost = 1 << 11,
    Intermod = 1 << 12,
    OffFrequency = 1 << 13,

    /// <summary>
    /// The cross-check left some of a channel's looks out. Its other looks cover the same time, further apart. This
    /// flag has no name, since it is no reason for care.
    /// </summary>
    LooksLeftOut = 1 << 14,

    /// <summary>
    /// Some tuning missed an emitter. It has no name, and reads as a ghost unless other intervals bear it out.
    /// </summary>
    Unconfirmed = 1 << 15,

    /// <summary>In some looks a user could not have been told. They count neither as busy nor as idle.</summary>
    Masked = 1 << 16,

    /// <summary>It was busy before the cross-check had seen enough to tell a ghost.</summary>
    Learning = 1 << 17,

    /// <summary>An emitter of an interval that had more than a record holds.</summary>
    EmittersCut = 1 << 18,

    /// <summary>An emitter's width may be that of several. It has no name, and only keeps a licence from being judged.</summary>
    WidthUnsure = 1 << 19,

    // Readers derive the rest; they are never stored.
    Averaged = 1 << 24,
    Simulated = 1 << 25,
    ClockDoubtful = 1 << 26,
    ClockCorrected = 1 << 27,
    Gap = 1 << 28,
    Overlap = 1 << 29,
    LogCut = 1 << 30,
    MixedThreshold = 1 << 31,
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
        (Quality.Spill, "spill"),
        (Quality.Ghost, "ghost"),
        (Quality.Intermod, "intermod"),
        (Quality.Masked, "masked"),
        (Quality.Learning, "learning"),
        (Quality.OffFrequency, "off_frequency"),
        (Quality.NearDc, "near_dc"),
        (Quality.BandEdge, "band_edge"),
        (Quality.FloorCrowded, "floor_crowded"),
        (Quality.FloorUnsteady, "floor_unsteady"),
        (Quality.Averaged, "averaged"),
        (Quality.Overlap, "overlap"),
        (Quality.LogCut, "log_cut"),
        (Quality.EmittersCut, "emitters_cut"),
        (Quality.AntennaUnknown, "antenna_unknown"),
        (Quality.Simulated, "simulated"),
        (Quality.MixedThreshold, "mixed_threshold"),
        (Quality.ClockDoubtful, "clock_doubtful"),
        (Quality.ClockCorrected, "clock_corrected"),
    ];

    public static string[] Names(this Quality flags) =>
        [.. Known.Where(known => flags.HasFlag(known.Flag)).Select(known => known.Name)];
}
