using System.IO.Hashing;
using System.Text;
using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Core.Calibrating;

/// <summary>
/// Takes a receiver's levels back to the antenna: as power, as voltage across 50 ohms, or as field strength.
/// </summary>
/// <param name="Unit">Null leaves the levels as they are.</param>
internal sealed record Calibration(string? Unit)
{
    public const string Dbm = "dBm";
    public const string Dbuv = "dBuV";
    public const string FieldStrength = "dBuV/m";
    private const double DbuvAtZeroDbm = 106.99;
    private const double AntennaFactorAt1MHzDb = -29.77;

    public static Calibration None { get; } = new(Unit: null);

    /// <summary>Added to a reading, it gives dBm at the receiver's input, at the gain in use.</summary>
    public Curve? Offset { get; init; }

    /// <summary>Stands for the offsets at all gains, since levels stay comparable when only the gain changes.</summary>
    public string? OffsetIdentity { get; init; }

    public Curve? AntennaFactor { get; init; }

    public Curve? AntennaGainDbi { get; init; }

    public double CableLossDb { get; init; }

    public double PreampGainDb { get; init; }

    public IReadOnlyList<long> SpursHz { get; init; } = [];

    /// <summary>Changes whenever the levels would.</summary>
    public string? Id
    {
        get
        {
            if (Unit is null)
            {
                return null;
            }
            string? offset = OffsetIdentity ?? Offset?.ToString();
            string settings = $"{Unit}|{offset}|{AntennaFactor}|{AntennaGainDbi}|{CableLossDb}|{PreampGainDb}";
            uint hash = Crc32.HashToUInt32(Encoding.UTF8.GetBytes(settings));
            return $"{hash:x8}";
        }
    }

    /// <summary>Null for a unit that is not calibrated.</summary>
    public static string? Recognise(string unit)
    {
        string letters = string.Concat(unit.Where(letter => letter is not (' ' or '(' or ')')));
        string plain = letters.Replace('\u00B5', 'u').Replace('\u03BC', 'u').ToLowerInvariant();
        return plain switch
        {
            "dbm" => Dbm,
            "dbuv" => Dbuv,
            "dbuv/m" or "dbuvm" => FieldStrength,
            _ => null,
        };
    }

    public static string ParseUnit(string text) =>
        Recognise(text) ?? throw new InputException($"Write {Dbm}, {Dbuv} or {FieldStrength}.");

    /// <summary>A file's levels may have been calibrated before, and must not be a second time.</summary>
    public Calibration ForFile(Records.Source source)
    {
        if (Unit is null)
        {
            return this;
        }
        bool wouldOffsetTwice = Offset is not null && Recognise(source.LevelUnit) is not null;
        if (source.Calibration is null && !wouldOffsetTwice)
        {
            return this;
        }
        if (source.Calibration == Id)
        {
            return None with { SpursHz = SpursHz };
        }
        throw new InputException(
            $"The file's levels are in {source.LevelUnit} already, and [calibration] would shift them again. "
                + "Use a --config without it, or without its offset."
        );
    }

    /// <summary>What to add to a level in <paramref name="sourceUnit"/>.</summary>
    public double OffsetDb(double hz, string sourceUnit)
    {
        if (Unit is null)
        {
            return 0;
        }
        double toDbm = sourceUnit switch
        {
            Dbm => Offset?.At(hz) ?? 0,
            Dbuv => (Offset?.At(hz) ?? 0) - DbuvAtZeroDbm,
            FieldStrength => throw new InputException("The levels are field strengths already. Remove [calibration]."),
            _ => Offset?.At(hz)
                ?? throw new InputException(
                    $"Levels in {sourceUnit} need the receiver's offset to become {Unit}. "
                        + "Add offset_db or offset_table under [calibration]; `edgeocc calibrate` finds it."
                ),
        };
        double antennaDb = Unit == FieldStrength ? AntennaFactorDb(hz) : 0;
        return toDbm + CableLossDb - PreampGainDb + (Unit == Dbm ? 0 : DbuvAtZeroDbm) + antennaDb;
    }

    /// <summary>
    /// The table lists spurs where the uncorrected receiver shows them. A correction for the crystal moves them.
    /// </summary>
    /// <param name="leastPpm">With <paramref name="mostPpm"/>, the range of the corrections in force.</param>
    public bool HasSpurIn(Channel channel, double leastPpm, double mostPpm)
    {
        // The table names a spur's channel, and not where in it the spur lies. So once moved it may be in either of
        // two. One within a tenth of the edge showed in both channels, and is listed twice.
        bool isMoved = leastPpm != 0 || mostPpm != 0;
        double slackHz = isMoved ? 0.4 * channel.BandwidthHz : 0;
        return SpursHz.Any(hz =>
            hz * (1 + (1e-6 * mostPpm)) >= channel.LowHz - slackHz
            && hz * (1 + (1e-6 * leastPpm)) <= channel.HighHz + slackHz
        );
    }

    private double AntennaFactorDb(double hz)
    {
        if (AntennaFactor is not null)
        {
            return AntennaFactor.At(hz);
        }
        double mhz = Math.Max(hz, 1) / 1e6;
        return (20 * Math.Log10(mhz)) - AntennaGainDbi!.At(hz) + AntennaFactorAt1MHzDb;
    }
}
