using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Messaging;
using EdgeOccupancy.Node.Board;
using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Node.Fleet;
using EdgeOccupancy.Node.Measuring;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Node.Status;

/// <summary>Gathers how the node stands, for the broker, the page and the status command.</summary>
internal sealed class NodeStatus(
    NodeConfig config,
    Health health,
    NodeClock clock,
    StoreWriter store,
    NodeBoard board,
    PlanKeeper plans,
    CrystalKeeper crystal
)
{
    /// <summary>The start of its interval.</summary>
    public DateTime? LastRecordUtc { get; set; }

    /// <param name="run">Null while the node starts.</param>
    public StatusPayload Describe(PlanRun? run, EventPayload[] alerts)
    {
        DateTime nowUtc = clock.ToUtc(TimeProvider.System.Monotonic());
        Readings readings = board.Readings;
        Site site = run?.Site ?? config.Site;
        return new(config.Id, Online: true)
        {
            TimeUtc = UtcTime.Iso(nowUtc),
            Receiver = health[Part.Receiver] ?? "ok",
            NextCampaignUtc = run is { IsBetweenCampaigns: true } ? NextCampaign(run.Config.Schedule, nowUtc) : null,
            Overload = run?.IsOverloaded,
            Crystal = config.Receiver.HasCrystal ? crystal.State.Word() : null,
            CrystalPpm = crystal.Ppm,
            RetuneS = run?.RetuneS is { } retuneS ? Math.Round(retuneS, 4) : null,
            Clock = clock.Source.Word(),
            Store = health[Part.Store] ?? "ok",
            DiskFreeBytes = store.Directory.FreeBytes,
            LastRecordUtc = LastRecordUtc is { } lastUtc ? UtcTime.Iso(lastUtc) : null,
            Link = config.Broker is null ? null : health[Part.Link] ?? "ok",
            Faults = health.Problems,
            Alerts = alerts,
            SupplyV = readings.SupplyV,
            Undervoltage = readings.Undervoltage,
            CpuC = readings.CpuC,
            EnclosureC = readings.EnclosureC,
            HumidityPct = readings.HumidityPct,
            LatitudeDeg = site.LatitudeDeg,
            LongitudeDeg = site.LongitudeDeg,
            IntervalS = plans.Current.IntervalS,
            PlanVersion = plans.Current.PlanVersion,
            Stream = store.Stream,
            Sequence = store.LastSequence,
            Version = Product.Version,
        };
    }

    private static string NextCampaign(Schedule? schedule, DateTime nowUtc) =>
        schedule?.CampaignAt(nowUtc) is var (fromUtc, _) ? UtcTime.Iso(fromUtc) : "never";
}
