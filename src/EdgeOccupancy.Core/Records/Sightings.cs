namespace EdgeOccupancy.Core.Records;

/// <summary>The values are stored, so they never change.</summary>
internal enum SignalKind
{
    NotLookedFor = 0,
    Unknown = 1,
    Carrier = 2,
    Fm = 3,
    Am = 4,
    Dmr = 5,
    P25 = 6,
}

/// <summary>The values are stored, so they never change.</summary>
internal enum CodeSystem
{
    None = 0,

    /// <summary>Its value is in tenths of a hertz.</summary>
    Ctcss = 1,
    Dcs = 2,
    ColourCode = 3,
    Nac = 4,
}

/// <summary>What all radios of one group share to let each other in. It names no subscriber.</summary>
internal readonly record struct AccessCode(CodeSystem System, int Value)
{
    public bool IsKnown => System != CodeSystem.None;

    public override string ToString() =>
        System switch
        {
            CodeSystem.Ctcss => $"CTCSS {Value / 10}.{Value % 10}",
            CodeSystem.Dcs => $"DCS {Convert.ToString(Value, 8).PadLeft(3, '0')}",
            CodeSystem.ColourCode => $"CC {Value}",
            CodeSystem.Nac => $"NAC {Value:X3}",
            _ => "",
        };
}

/// <summary>What a signal was found to be.</summary>
internal readonly record struct Identity(SignalKind Kind, AccessCode Code = default)
{
    /// <summary>Empty when it was not looked for. A kind of a later release is unknown to this one.</summary>
    public string KindName =>
        Kind switch
        {
            SignalKind.NotLookedFor => "",
            > SignalKind.P25 => "unknown",
            _ => Kind.ToString().ToLowerInvariant(),
        };

    /// <summary>For two parts of one transmission. Where they contradict each other, nothing is claimed.</summary>
    public Identity JoinedWith(Identity other)
    {
        if (Code.IsKnown && other.Code.IsKnown && Code != other.Code)
        {
            return new(Kind == other.Kind ? Kind : SignalKind.Unknown);
        }
        if (Code.IsKnown || other.Code.IsKnown)
        {
            return Code.IsKnown ? this : other;
        }

        // A pause in speech sounds like a carrier, and a scrap of anything like nothing known.
        bool contradict = Kind != other.Kind && Kind >= SignalKind.Fm && other.Kind >= SignalKind.Fm;
        return new(contradict ? SignalKind.Unknown : (SignalKind)Math.Max((int)Kind, (int)other.Kind));
    }
}

/// <summary>For how long an emitter was heard as one identity, and when. Times count from the record's start.</summary>
internal readonly record struct HeardAs(Identity Identity, double HeardS, double LevelDb, double FirstS, double LastS);

/// <summary>Emissions of like centre and width, over one interval. Times count from the record's start.</summary>
/// <param name="BandwidthHz">What holds 99 % of its power.</param>
/// <param name="LevelDb">Its mean power while it was on.</param>
/// <param name="Looks">In how many it was on.</param>
internal sealed record EmitterRecord(
    long FrequencyHz,
    double BandwidthHz,
    double LevelDb,
    double OnS,
    int Looks,
    double FirstS,
    double LastS,
    Quality Flags
)
{
    /// <summary>For one band and interval. Those that were on the least are left out.</summary>
    public const int MostInRecord = 2000;

    public HeardAs[] Heard { get; init; } = [];

    public bool Holds(double hz) => Math.Abs(hz - FrequencyHz) <= BandwidthHz / 2;
}

/// <summary>An unbroken time on the air, or the part of one that lies in this interval.</summary>
/// <param name="StartS">From the record's start.</param>
internal readonly record struct TransmissionRecord(
    double StartS,
    double DurationS,
    long FrequencyHz,
    double BandwidthHz,
    double LevelDb,
    Identity Identity,
    Quality Flags
)
{
    public double EndS => StartS + DurationS;
}

/// <param name="ResolutionS">The time between two looks. Starts and ends are no more exact than that.</param>
/// <param name="LeftOut">How many transmissions did not fit in the budget.</param>
internal sealed record TransmissionLog(TransmissionRecord[] Entries, double ResolutionS, int LeftOut)
{
    /// <summary>For one band and interval, which bounds a record at about 30 kB more.</summary>
    public const int Budget = 2000;

    /// <summary>A shorter silence is a fade, or the other slot of a TDMA call.</summary>
    public static double BridgedS(double resolutionS) => Math.Max(0.3, 1.5 * resolutionS);
}
