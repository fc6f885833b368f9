namespace EdgeOccupancy.Web.Reports;

// The part of the report that says who is there; ui/model.ts mirrors it.

/// <param name="Kind">Empty when it was not looked for.</param>
/// <param name="Licence">Words, as in the column of that name.</param>
internal sealed record EmitterModel(
    long FrequencyHz,
    double BandwidthHz,
    double LevelDb,
    string Unit,
    double? OccupancyPct,
    long FirstSeenS,
    long LastSeenS,
    string Kind,
    string Code,
    string Name,
    string[] Licence,
    string[] Flags
);

/// <param name="StartS">With milliseconds.</param>
internal sealed record TransmissionModel(
    double StartS,
    double DurationS,
    long FrequencyHz,
    double BandwidthHz,
    double LevelDb,
    string Kind,
    string Code
);

/// <summary>When the transmissions between two frequencies were logged, as pairs of a start and an end.</summary>
/// <param name="PartS">Intervals that held an outage, or whose log was cut short.</param>
internal sealed record LoggedRangeModel(double LowHz, double HighHz, double[][] WholeS, double[][] PartS);

/// <param name="Entries">In the order of their starts.</param>
/// <param name="Total">More than <paramref name="Entries"/> has, where they did not all fit in the report.</param>
internal sealed record LogModel(TransmissionModel[] Entries, long Total, double ResolutionS, LoggedRangeModel[] Ranges);

/// <param name="Kind">"user", "neighbour" or "product".</param>
/// <param name="FrequenciesHz">Of the transmitter, or of a product's parents.</param>
/// <param name="Strength">"strong", "moderate" or "weak".</param>
/// <param name="Chance">That any of the candidates would fit as well by chance alone.</param>
internal sealed record CauseModel(
    string Kind,
    string Name,
    string Evidence,
    long[] FrequenciesHz,
    double ThenPct,
    double OtherwisePct,
    string Strength,
    double Chance
);

/// <param name="Causes">The likeliest first.</param>
internal sealed record VerdictModel(string Answer, string Tried, CauseModel[] Causes);
