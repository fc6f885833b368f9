namespace EdgeOccupancy.Receivers.Drivers;

/// <param name="Arguments">For setting up the stream.</param>
/// <param name="SamplesInFlight">What its USB transfers hold together. 0 where that is not known.</param>
internal sealed record StreamBuffers(string Arguments = "", int SamplesInFlight = 0);

/// <summary>
/// What is known of one SoapySDR driver, from its source. docs/receivers.md has the same for users. A driver that is
/// not in the table is taken at its word, and then checked as far as can be.
/// </summary>
/// <param name="Key">What the device calls its driver. In lower case it is also the name in a source.</param>
internal sealed record Driver(string Key)
{
    public const double CommonRateHz = 2.4e6;

    private static readonly Driver[] Table =
    [
        new("RTLSDR")
        {
            // It is read in buffers of under a millisecond.
            SettleS = 0.004,
            HasFilterToSet = false,
            CorrectsRateWithPpm = true,
            GainsOf = tuner => tuner is "R820T" or "R828D" ? Gains.R820T() : null,
            // By default it queues 0.8 s in buffers of 55 ms. Hopping needs buffers shorter than the settling time.
            HoppingBuffers = new("bufflen=4096,buffers=256,asyncBuffs=32", SamplesInFlight: 32 * 2048),
            ContinuousBuffers = new("bufflen=32768,buffers=64,asyncBuffs=15", SamplesInFlight: 15 * 16_384),
        },
        new("Airspy")
        {
            UsualRateHz = 2.5e6,
            EmptiesQueueOnRetune = true,
            HasOnlyListedRates = true,
            GainsOf = _ => Gains.Airspy(),
        },
        new("AirspyHF") { UsualRateHz = 768e3, HasOnlyListedRates = true },
        new("HackRF")
        {
            UsualRateHz = 2e6,
            FiltersHz = [1.75e6, 2.5e6, 3.5e6, 5e6],
            GainsOf = _ => Gains.HackRf(),
        },
        new("SDRplay")
        {
            FiltersHz = [200e3, 300e3, 600e3, 1.536e6, 5e6],
            OnlyWarnsOfFailure = true,
            GainsOf = _ => Gains.Sdrplay(),
        },
        new("PlutoSDR") { FiltersHz = [200e3, 1e6, 2e6, 3e6, 4e6, 5e6] },
    ];

    /// <summary>With no sample_rate, until the device has been asked.</summary>
    public double UsualRateHz { get; private init; } = CommonRateHz;

    /// <summary>It reports any rate back as set, and runs at one that it lists.</summary>
    public bool HasOnlyListedRates { get; private init; }

    /// <summary>The samples that were waiting are lost without notice.</summary>
    public bool EmptiesQueueOnRetune { get; private init; }

    /// <summary>A setting that fails is logged as a warning, and then reported back as made.</summary>
    public bool OnlyWarnsOfFailure { get; private init; }

    /// <summary>Takes the hardware's name. It gives null where the driver's own report is all that is known.</summary>
    public Func<string, GainLadder?> GainsOf { get; private init; } = _ => null;

    /// <summary>False where the filter follows the sample rate by itself.</summary>
    public bool HasFilterToSet { get; private init; } = true;

    /// <summary>The narrower of its analogue filters, for planning before the device has been asked.</summary>
    public double[] FiltersHz { get; private init; } = [];

    /// <summary>What other devices and networks hold back is unknown.</summary>
    public double SettleS { get; private init; } = 0.050;

    /// <summary>Its frequency correction also corrects the sample rate.</summary>
    public bool CorrectsRateWithPpm { get; private init; }

    public StreamBuffers HoppingBuffers { get; private init; } = new();

    public StreamBuffers ContinuousBuffers { get; private init; } = new();

    public static Driver Unknown { get; } = new("");

    public static Driver Named(string name) =>
        Array.Find(Table, each => each.Key.Equals(name, StringComparison.OrdinalIgnoreCase)) ?? Unknown;

    /// <summary>The one that a source names. Behind SoapyRemote it is the last.</summary>
    public static Driver InSource(string source)
    {
        string? argument = source
            .Split(',', ':')
            .Select(each => each.Replace(" ", ""))
            .LastOrDefault(each => each.StartsWith("driver=", StringComparison.Ordinal));
        return Named(argument?["driver=".Length..] ?? "");
    }

    /// <summary>What its filter will probably leave of a hop. Null where that is all.</summary>
    public double? ExpectedSpanHz(double sampleRateHz) =>
        FiltersHz.Length > 0 && sampleRateHz <= FiltersHz[^1]
            ? ReceiverFit.SpanBehind(ReceiverFit.FilterFor(sampleRateHz, FiltersHz))
            : null;
}
