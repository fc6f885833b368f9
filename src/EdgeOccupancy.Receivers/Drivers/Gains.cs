namespace EdgeOccupancy.Receivers.Drivers;

/// <summary>
/// What each device makes of a request for gain. Where the driver's own way is sound it is kept, so that a gain_db
/// goes on meaning the setting for which it was calibrated.
/// </summary>
internal static class Gains
{
    /// <summary>The gain of each of an R820T's three amplifiers at its sixteen settings.</summary>
    private static readonly double[] LnaDb =
    [
        0,
        0.9,
        2.2,
        6.2,
        10,
        11.3,
        14.4,
        16.6,
        19.2,
        22.3,
        24.9,
        26.3,
        28.2,
        28.7,
        32.2,
        33.5,
    ];
    private static readonly double[] MixerDb =
    [
        0,
        0.5,
        1.5,
        2.5,
        4.4,
        5.3,
        6.3,
        8.8,
        10.5,
        11.5,
        12.3,
        13.9,
        15.2,
        15.8,
        16.1,
        15.3,
    ];
    private static readonly double[] VgaDb =
    [
        0,
        2.6,
        5.2,
        8.2,
        12.4,
        15.9,
        18.3,
        19.6,
        21,
        24.2,
        27.8,
        31.2,
        34.7,
        38.4,
        41.9,
        45.5,
    ];

    public static GainLadder R820T() => GainLadder.Of(0, 49, askedDb => R820TDb(askedDb));

    /// <summary>librtlsdr raises the LNA and the mixer by turns, until the request is met.</summary>
    public static double R820TDb(double askedDb) =>
        Enumerable
            .Range(0, 30)
            .Select(turn => Math.Round(LnaDb[(turn + 1) / 2] + MixerDb[turn / 2], 1))
            .FirstOrDefault(db => db >= askedDb, 49.6);

    /// <summary>The same tuner. Its driver fills the three amplifiers in turn, and calls each setting one dB.</summary>
    public static GainLadder Airspy() =>
        GainLadder.Of(0, 45, asked =>
            LnaDb[Math.Min(asked, 15)] + MixerDb[Math.Clamp(asked - 15, 0, 15)] + VgaDb[Math.Max(asked - 30, 0)]
        );

    /// <summary>Above 111 dB its driver asks for more than the VGA has.</summary>
    public static GainLadder HackRf() => GainLadder.Of(0, 111, HackRfDb);

    /// <summary>
    /// Both its elements are reductions, and RFGR is the number of a step. It is 60 dB less IFGR, so that the usual
    /// 30 dB is the setting that SoapySDR itself would make.
    /// </summary>
    public static GainLadder Sdrplay()
    {
        const int MostIfReductionDb = 59;
        const int LnaStepDb = 6;
        static GainStep Step(int ifReductionDb, int lnaState)
        {
            int gainDb = 60 - ifReductionDb - (LnaStepDb * lnaState);
            return new(gainDb, gainDb)
            {
                Elements = [("RFGR", lnaState), ("IFGR", ifReductionDb)],
                IsNominal = lnaState > 0,
            };
        }

        // Every model has these states of its LNA, in every band.
        IEnumerable<GainStep> ofLna = Enumerable.Range(1, 3).Select(state => Step(MostIfReductionDb, state));
        IEnumerable<GainStep> ofIf = Enumerable
            .Range(20, MostIfReductionDb - 19)
            .Select(reductionDb => Step(reductionDb, 0));
        return new(ofLna.Concat(ofIf).OrderBy(step => step.AskedDb));
    }

    /// <summary>
    /// The driver shares the request out, and the library rounds the LNA down to 8 dB and the VGA to 2.
    /// </summary>
    private static double HackRfDb(int askedDb)
    {
        int amplifierDb = askedDb > 51 ? 14 : 0;
        int restDb = askedDb - amplifierDb;
        int vgaDb = askedDb > 65 ? restDb * 40 / 62 : restDb / 6 * 2;
        return amplifierDb + ((restDb - vgaDb) / 8 * 8) + (vgaDb / 2 * 2);
    }
}
