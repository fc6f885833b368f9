using System.Text.Json.Serialization;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Web.Reports;

// What the pages draw; ui/model.ts mirrors it. Times are Unix seconds, and null is what was not observed.
// It is private to the pages, which are always of the same release.

/// <param name="ZoneOffsetsS">
/// Pairs of a time and the zone's offset from then on, so that the page never depends on a browser's idea of the zone.
/// </param>
internal sealed record ReportModel(
    string Software,
    string Zone,
    long[][] ZoneOffsetsS,
    long StartS,
    long EndS,
    double DurationS,
    PeriodModel Period,
    Site Site,
    string[] Nodes,
    string[] Equipment,
    string ThresholdRule,
    string[] Findings,
    Caution[] Cautions,
    ChannelModel[] Channels,
    BandModel[] Bands,
    MapModel Map,
    int StoredStepS,
    byte[] Histograms,
    string[] Days,
    CampaignModel[] Campaigns,
    AssignmentModel[]? Assignments,
    ComplaintModel? Complaint,
    EmitterModel[] Emitters,
    LogModel? Log,
    VerdictModel? Verdict
)
{
    /// <summary>It came from a node or a hub, which can be asked for another with a complaint.</summary>
    public bool IsServed { get; init; }
}

/// <summary>The period that coverage is a share of. It can be longer than the measurement.</summary>
/// <param name="FromS">Null where no start was asked for.</param>
/// <param name="ToS">Null where no end was asked for.</param>
/// <param name="DueS">Without intended pauses.</param>
/// <param name="DueWhileMeasuredS">The part of that from the first observation to the last.</param>
internal sealed record PeriodModel(long? FromS, long? ToS, double DueS, double DueWhileMeasuredS);

internal readonly record struct Share(double Pct, double LowPct, double HighPct)
{
    public static Share? Of(in Occupancy occupancy)
    {
        if (occupancy.CoveredS > 0)
        {
            var (lowPct, highPct) = occupancy.Interval95();
            return new(Math.Round(occupancy.Percent, 4), Math.Round(lowPct, 4), Math.Round(highPct, 4));
        }
        return null;
    }
}

/// <param name="EffectiveObservations">Their number, allowing for those that stand for more time than others.</param>
/// <param name="LevelsS">Seconds in each 1 dB class from <paramref name="FirstClassDb"/>.</param>
/// <param name="HistogramsAt">Where its part of <see cref="ReportModel.Histograms"/> begins, once inflated.</param>
internal sealed record ChannelModel(
    long FrequencyHz,
    double BandwidthHz,
    string Name,
    int Band,
    string? UserType,
    string Unit,
    long Observations,
    double EffectiveObservations,
    double MaskedS,
    Share? Share,
    double? OwnPct,
    Share? BusyHour,
    long? BusyHourStartS,
    double? ThresholdDb,
    double? LevelMaxDb,
    double? RevisitS,
    double? TransmissionS,
    double CoveredPct,
    string[] Flags,
    UserModel[] Users,
    int FirstClassDb,
    float[] LevelsS,
    int HistogramsAt,
    int HistogramsBytes,
    int HistogramStepS,
    DayModel?[] Days
);

internal sealed record UserModel(int AboveDb, int UpToDb, double? LevelDb, Share? Share);

internal readonly record struct DayModel(float Pct, float? BusyHourPct, long? BusyHourStartS);

/// <param name="NoiseDb">By row of the map.</param>
internal sealed record BandModel(string Name, bool Beacon, double?[] NoiseDb, Share?[] ByHour, Share?[] ByWeekday);

/// <summary>Occupancy by channel and time. <see cref="OccupancyMap"/> describes the cells.</summary>
internal sealed record MapModel(int StepS, long[] StartsS, byte[] Cells);

internal sealed record CampaignModel(long StartS, long EndS, Share? Share, Share?[] Channels);

internal sealed record AssignmentModel(
    long FrequencyHz,
    string Name,
    string? UserType,
    string State,
    Share? Share,
    int? Channel
);

internal sealed record ComplaintModel(int Channel, long[][] PeriodsS);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase)]
[JsonSerializable(typeof(ReportModel))]
internal sealed partial class ReportJson : JsonSerializerContext;
