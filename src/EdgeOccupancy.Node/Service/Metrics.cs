using System.Collections.Concurrent;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Messaging;

namespace EdgeOccupancy.Node.Service;

/// <summary>Prometheus's text format. A channel that the last interval did not observe has no sample, rather than a zero.</summary>
internal sealed class Metrics
{
    private readonly ConcurrentDictionary<(string, long), IntervalRecord> _latest = [];

    public void Add(IntervalRecord record) => _latest[(record.Band.Name, record.Hops[0].Channels[0].FrequencyHz)] = record;

    public void Write(Stream output, StatusPayload status)
    {
        using StreamWriter text = new(output, bufferSize: 1 << 14, leaveOpen: true);
        void Gauges(string name, string help, IEnumerable<(string Labels, double Value)> samples)
        {
            text.Write($"# HELP edgeocc_{name} {help}\n# TYPE edgeocc_{name} gauge\n");
            foreach (var (labels, value) in samples.Where(sample => double.IsFinite(sample.Value)))
            {
                text.Write($"edgeocc_{name}{(labels == "" ? "" : $"{{{labels}}}")} {value}\n");
            }
        }
        void Gauge(string name, string help, double? value) => Gauges(name, help, [("", value ?? double.NaN)]);
        Gauges("info", "The node's id and version.", [($"node={Quoted(status.Node)},version={Quoted(status.Version ?? "")}", 1)]);
        Gauge("receiver_ok", "Whether every hop is being observed.", status.Receiver == "ok" ? 1 : 0);
        Gauge("store_ok", "Whether records can be written.", status.Store == "ok" ? 1 : 0);
        Gauge("link_ok", "Whether the broker accepts records. Absent with no broker.", status.Link is null ? null : status.Link == "ok" ? 1 : 0);
        Gauge("clock_trusted", "Whether a trusted source vouches for the time.", status.Clock == "unsynchronised" ? 0 : 1);
        Gauge("overload", "Whether the receiver clipped in the last ten seconds.", status.Overload == true ? 1 : 0);
        Gauge("backlog_records", "Stored records that the broker has not accepted.", status.Backlog);
        Gauge("disk_free_bytes", "Free space for the data directory.", status.DiskFreeBytes);
        Gauges("fault", "The faults that are raised now.", (status.Faults ?? []).Keys.Select(kind => ($"kind={Quoted(kind)}", 1.0)));
        Gauge("supply_volts", "From the INA219.", status.SupplyV);
        Gauge("cpu_celsius", "The processor's temperature.", status.CpuC);
        Gauge("enclosure_celsius", "From the BME280.", status.EnclosureC);
        IntervalRecord[] records = [.. _latest.Values];
        Gauge("last_interval_start_timestamp_seconds", "When the last finished interval began.", records.Max(record => (long?)UtcTime.UnixS(record.StartUtc)));
        Gauges("channel_occupancy_ratio", "Busy observations over all, in the last finished interval.",
            from record in records
            from hop in record.Hops
            from channel in hop.Channels
            select ($"band={Quoted(record.Band.Name)},frequency_hz=\"{channel.FrequencyHz}\",bandwidth_hz=\"{hop.BandwidthHz:0}\"", (double)channel.Busy / channel.Observations));
    }

    private static string Quoted(string text) => $"\"{text.Replace("\\", "\\\\").Replace("\"", "\\\"").Replace("\n", "\\n")}\"";
}
