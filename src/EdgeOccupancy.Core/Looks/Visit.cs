using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Core.Looks;

/// <summary>Why a look is taken. Only those that measure are counted.</summary>
internal enum Purpose
{
    Measure,

    /// <summary>Repeats the look before at a lower gain.</summary>
    LowGain,

    /// <summary>Repeats it once more at the usual gain, to show that the signals were still there.</summary>
    Confirm,

    /// <summary>At the transmitter whose frequency is known.</summary>
    Reference,

    /// <summary>One of many in a row at one hop, so that its signals can be identified.</summary>
    Listen,
}

/// <summary>Where and how a receiver is to take its next look.</summary>
/// <param name="Hop">Its place in <see cref="HopPlan.AllHops"/>.</param>
internal readonly record struct Visit(int Hop, long CenterHz, int Antenna = 0)
{
    /// <summary>
    /// How far the gain should be lowered for <see cref="Purpose.LowGain"/>. A receiver takes its nearest step.
    /// </summary>
    public const double GainStepDb = 7;

    public Purpose Purpose { get; init; }

    /// <summary>Which of the cross-check's tunings it belongs to.</summary>
    public int Tuning { get; init; }

    /// <summary>Each round has all tunings.</summary>
    public int Round { get; init; }

    /// <summary>The crystal's error that tuning makes up for, beyond the ppm that the user set.</summary>
    public double CorrectionPpm { get; init; }

    /// <summary>Measuring has paused since the last look at these channels, as planned. That is no outage.</summary>
    public bool FollowsPause { get; init; }

    /// <summary>
    /// What a sweep takes, by the visits that have been timed. It is given only in the first sweeps, and is 0 later.
    /// The plan's own figure is a guess, and a slow tuner can take several times as long.
    /// </summary>
    public double EarlySweepS { get; init; }

    /// <summary>The look is put off by this long, after the receiver has settled.</summary>
    public double WaitS { get; init; }

    /// <summary>The length of the look. Null takes the hop's own.</summary>
    public int? Samples { get; init; }

    public int SamplesAt(Hop hop) => Samples ?? hop.ObservationSamples;

    public static Visit To(IReadOnlyList<Hop> hops, int hop) => new(hop, hops[hop].CenterHz, hops[hop].Antenna);
}
