namespace EdgeOccupancy.Scoring;

/// <param name="OffsetHz">From the recording's centre.</param>
/// <param name="WidthHz">What is found within it is taken for this emitter, or for a piece of it.</param>
internal sealed record TrueEmitter(double OffsetHz, double WidthHz, double Pct)
{
    /// <summary>A look that grazes a burst may read either way, and the stated truths are rounded.</summary>
    public double SlackPoints { get; init; } = 3;

    public bool Holds(double offsetHz) => Math.Abs(offsetHz - OffsetHz) <= WidthHz / 2;
}

/// <summary>
/// What is in a recording. Kinds and codes are those that its recorders give. Frequencies and times are model-labelled,
/// from spectrograms and from the power in steps of 4 ms.
/// </summary>
internal sealed record Label(Capture Capture, params TrueEmitter[] Emitters)
{
    public static Label[] All { get; } =
    [
        new(Captures.Thermostat, new TrueEmitter(-15e3, 90e3, 11)) { OthersHz = [-62e3] },
        new(Captures.WideFsk, new TrueEmitter(-20e3, 130e3, 40)),
        new(Captures.OnOff, new TrueEmitter(17e3, 100e3, 74)) { Kind = "am", OthersHz = [0] },
        new(
            Captures.FiveSensors,
            [.. ((double[])[-104e3, -86e3, -65e3, -56e3, -5e3]).Select(hz => new TrueEmitter(hz, 8e3, 7.5))]
        )
        {
            Kind = "am",
        },
        new(Captures.Radiosonde, new TrueEmitter(10e3, 12.5e3, 100)) { OthersHz = [-10e3] },
        new(Captures.Lte, new TrueEmitter(0, 18e6, 100)) { FillsSpan = true },
        new(Captures.Nxdn, new TrueEmitter(0, 12.5e3, 81)) { Kind = "nxdn", Code = "RAN 0" },
        new(Captures.P25Simulcast, new TrueEmitter(0, 12.5e3, 100)) { Kind = "p25", Code = null },
        new(Captures.WideDmr, new TrueEmitter(0, 25e3, 100)) { Kind = "dmr", Code = "CC 2" },
        new(Captures.DStar, new TrueEmitter(0, 25e3, 100)),
        // A look of 4 ms is 7 points of its frame.
        new(Captures.DmrHandheld, new TrueEmitter(0, 12.5e3, 49) { SlackPoints = 7 }) { Kind = "dmr", Code = "CC 1" },
        new(Captures.DmrRepeater, new TrueEmitter(0, 12.5e3, 100)) { Kind = "dmr", Code = "CC 5" },
        // Its recorders give NAC 167, but every frame holds a faultless word with 164.
        new(Captures.P25, new TrueEmitter(0, 12.5e3, 100))
        {
            Kind = "p25",
            Code = "NAC 164",
            OthersHz = [-12.5e3],
        },
    ];

    public string Kind { get; init; } = "unknown";

    /// <summary>Empty where it has none, and null where nobody has said which it has.</summary>
    public string? Code { get; init; } = "";

    /// <summary>Where it holds something else, which may be listed or not.</summary>
    public double[] OthersHz { get; init; } = [];

    /// <summary>No noise can be seen beside it, so a flag on the floor and an empty list are right too.</summary>
    public bool FillsSpan { get; init; }

    public bool MayHold(double offsetHz) => OthersHz.Any(otherHz => Math.Abs(otherHz - offsetHz) < AirScene.StepHz / 2);
}
