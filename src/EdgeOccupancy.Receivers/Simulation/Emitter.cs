namespace EdgeOccupancy.Receivers.Simulation;

/// <summary>
/// One transmitter, keyed at random. Whether it is on depends only on the time and its seed, so its truth can be worked
/// out again.
/// </summary>
/// <param name="TransmissionS">How long a transmission lasts.</param>
/// <param name="DutyAtHour">The share of the time that it is on, by UTC hour of the day.</param>
/// <param name="FadingDb">The standard deviation of its level from one transmission to the next.</param>
internal sealed record Emitter(
    long FrequencyHz,
    double LevelDbfs,
    double TransmissionS,
    Func<double, double> DutyAtHour,
    double FadingDb = 0,
    int Seed = 0
)
{
    /// <summary>What modulates its frequency. With none it is a bare carrier.</summary>
    public Tone[] Tones { get; init; } = [];

    /// <summary>It is on only while all of these are.</summary>
    private Emitter[] Parents { get; init; } = [];

    /// <summary>The product 2A - B, made on the air. It carries the modulation of both, A's doubled.</summary>
    public static Emitter Product(Emitter a, Emitter b, double levelDbfs) =>
        new((2 * a.FrequencyHz) - b.FrequencyHz, levelDbfs, a.TransmissionS, _ => 1, a.FadingDb)
        {
            Parents = [a, b],
            Tones =
            [
                .. a.Tones.Select(tone => tone with { DeviationHz = 2 * tone.DeviationHz }),
                .. b.Tones.Select(tone => tone with { DeviationHz = -tone.DeviationHz }),
            ],
        };

    /// <summary>Null while it is off.</summary>
    public double? LevelAt(DateTime utc)
    {
        double seconds = (utc - DateTime.UnixEpoch).TotalSeconds;
        long slot = (long)((seconds / TransmissionS) + Uniform(0, 0));
        double hourOfDay = slot * TransmissionS / 3600 % 24;
        bool isOn = Uniform(slot, 1) < DutyAtHour(hourOfDay);
        foreach (Emitter parent in Parents)
        {
            isOn &= parent.LevelAt(utc) is not null;
        }
        if (!isOn)
        {
            return null;
        }
        double fade = Uniform(slot, 2) + Uniform(slot, 3) + Uniform(slot, 4) - 1.5;
        return LevelDbfs + (FadingDb * 2 * fade);
    }

    private double Uniform(long slot, int draw)
    {
        // The SplitMix64 finaliser.
        ulong z =
            ((ulong)((slot * 8) + draw) * 0x9E3779B97F4A7C15) + ((ulong)(FrequencyHz + Seed) * 0xD1B54A32D192ED03);
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return ((z ^ (z >> 31)) >> 11) / (double)(1UL << 53);
    }
}
