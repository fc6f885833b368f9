using System.Collections.Concurrent;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Messaging;
using EdgeOccupancy.Web.Serving;
using static EdgeOccupancy.Web.Serving.PrometheusWriter;

namespace EdgeOccupancy.Node.Status;

/// <summary>
/// The node's gauges. A channel that the last interval did not observe has no sample, rather than a zero.
/// </summary>
internal sealed class Metrics
{
    private readonly ConcurrentDictionary<(string, long), IntervalRecord> _latest = [];

    public void Add(IntervalRecord record) =>
        _latest[(record.Band.Name, record.Hops[0].Channels[0].FrequencyHz)] = record;

    public void Clear() => _latest.Clear();

    public void Write(Stream output, StatusPayload status)
    {
        using PrometheusWriter metrics = new(output, "edgeocc");
        metrics.Gauges(
            "info",
            "The node's id and version.",
            [($"node={Quoted(status.Node)},version={Quoted(status.Version ?? "")}", 1)]
        );
        metrics.Gauge("receiver_ok", "Whether every hop is being observed.", status.Receiver == "ok" ? 1 : 0);
        metrics.Gauge("store_ok", "Whether records can be written.", status.Store == "ok" ? 1 : 0);
        metrics.Gauge(
            "link_ok",
            "Whether the broker accepts records. Absent with no broker.",
            status.Link is null ? null
                : status.Link == "ok" ? 1
                : 0
        );
        metrics.Gauge(
            "clock_trusted",
            "Whether a trusted source vouches for the time.",
            status.Clock == ClockSource.Unsynchronised.Word() ? 0 : 1
        );
        metrics.Gauge(
            "overload",
            "Whether the receiver clipped in the last ten seconds.",
            status.Overload == true ? 1 : 0
        );
        metrics.Gauge("backlog_records", "Stored records that the broker has not accepted.", status.Backlog);
        metrics.Gauge("disk_free_bytes", "Free space for the data directory.", status.DiskFreeBytes);
        metrics.Gauges(
            "fault",
            "The faults that are raised now.",
            (status.Faults ?? []).Keys.Select(kind => ($"kind={Quoted(kind)}", 1.0))
        );
        metrics.Gauge("crystal_ppm", "The measured error of the receiver's crystal.", status.CrystalPpm);
        metrics.Gauge("supply_volts", "From the INA219.", status.SupplyV);
        metrics.Gauge("cpu_celsius", "The processor's temperature.", status.CpuC);
        metrics.Gauge("enclosure_celsius", "From the BME280.", status.EnclosureC);
        IntervalRecord[] records = [.. _latest.Values];
        metrics.Gauge(
            "last_interval_start_timestamp_seconds",
            "When the last finished interval began.",
            records.Max(record => (long?)UtcTime.UnixS(record.StartUtc))
        );
        metrics.Gauges(
            "channel_occupancy_ratio",
            "Busy observations over all, in the last finished interval.",
            from record in records
            from hop in record.Hops
            from channel in hop.Channels
            select (
                $"band={Quoted(record.Band.Name)},"
                    + $"frequency_hz=\"{channel.FrequencyHz}\",bandwidth_hz=\"{hop.BandwidthHz:0}\"",
                channel.OccupancyPct / 100
            )
        );
    }
}
