namespace EdgeOccupancy.Core.Records;

/// <summary>The values are stored, so they never change.</summary>
internal enum SourceKind
{
    IqReceiver = 1,
    IqRecording = 2,

    /// <summary>Each level is a mean over the whole time since the last one.</summary>
    AveragedLog = 3,

    /// <summary>Each level is a short look.</summary>
    SampledLog = 4,
    Simulator = 5,

    /// <summary>An analyser or a signal meter.</summary>
    LevelReceiver = 6,
}

/// <summary>How the levels were obtained.</summary>
/// <param name="LevelUnit">dBFS from IQ, plain dB from a log: neither is calibrated.</param>
internal sealed record Source(SourceKind Kind, string LevelUnit)
{
    /// <summary>Names the calibration that was applied before the histogram. Null when there was none.</summary>
    public string? Calibration { get; init; }

    /// <summary>The device, or the program that wrote the log.</summary>
    public string? Receiver { get; init; }

    public double? SampleRateHz { get; init; }

    /// <summary>What the receiver made of the request. Version 0.1 stored the request itself.</summary>
    public double? GainDb { get; init; }

    public double? AskedGainDb { get; init; }

    /// <summary>As the user set it.</summary>
    public double? Ppm { get; init; }

    /// <summary>The crystal's error as it was measured, and made up for.</summary>
    public double? CrystalPpm { get; init; }

    public bool BiasTee { get; init; }

    public double? SettleS { get; init; }

    public string? PlanVersion { get; init; }

    /// <summary>The name of the imported file.</summary>
    public string? OriginName { get; init; }

    /// <summary>A hash of the imported file's beginning, by which a second import of it is recognised.</summary>
    public string? OriginHash { get; init; }

    public string? Software { get; init; }

    public Source CalibratedBy(Calibrating.Calibration calibration) =>
        calibration.Unit is { } unit ? this with { LevelUnit = unit, Calibration = calibration.Id } : this;
}

/// <summary>The site survey of SM.1793 2.2. What nobody filled in is null.</summary>
internal sealed record Site
{
    public static Site Unknown { get; } = new();

    public string? Name { get; init; }

    public double? LatitudeDeg { get; init; }

    public double? LongitudeDeg { get; init; }

    public string? Antenna { get; init; }

    public string? AntennaPosition { get; init; }

    public string? Obstructions { get; init; }

    public string? TimeZone { get; init; }
}

/// <summary>The values are stored, so they never change.</summary>
internal enum ClockSource
{
    /// <summary>A system clock that nothing vouches for.</summary>
    Unsynchronised = 0,

    /// <summary>A system clock that the kernel reports as disciplined.</summary>
    Ntp = 1,

    /// <summary>A log's own stamps, or a start time that the user gave.</summary>
    Stated = 2,

    /// <summary>Guessed from when a recording was last written.</summary>
    FileTime = 3,

    /// <summary>Set by readers that applied a <see cref="ClockCorrection"/>.</summary>
    Corrected = 4,
    Rtc = 5,
    Gps = 6,
}

/// <param name="MonotonicStartS">The boot's monotonic clock at the interval's start.</param>
internal readonly record struct ClockStamp(ClockSource Source, string? BootId = null, double MonotonicStartS = 0);
