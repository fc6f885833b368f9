using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.Web.Reports;

/// <summary>Notes where and when transmissions were being logged, so that the rest is not drawn as idle.</summary>
internal sealed class LogCoverage
{
    /// <summary>Stays for identifying take a tenth of the time, and are no outage.</summary>
    private const double WholeShare = 0.85;

    private readonly Dictionary<(double LowHz, double HighHz), List<(Period Time, bool IsWhole)>> _ranges = [];

    public void Add(Slice slice)
    {
        foreach (IntervalRecord record in slice.Records.Select(hops => hops.Key))
        {
            HopRecord[] hops = [.. record.Hops.Where(hop => hop.Visits > 0 && hop.Channels.Length > 0)];
            if (record.Transmissions is { } log && hops.Length > 0)
            {
                Add(record, log, hops);
            }
        }
    }

    public LoggedRangeModel[] Ranges()
    {
        static double[][] InSeconds(IEnumerable<(Period Time, bool IsWhole)> parts) =>
            [
                .. parts
                    .Select(part => part.Time)
                    .Joined()
                    .Select(time => new[] { UnixS(time.StartUtc), UnixS(time.EndUtc) }),
            ];
        return
        [
            .. _ranges.Select(range => new LoggedRangeModel(
                range.Key.LowHz,
                range.Key.HighHz,
                WholeS: InSeconds(range.Value.Where(part => part.IsWhole)),
                PartS: InSeconds(range.Value.Where(part => !part.IsWhole))
            )),
        ];
    }

    /// <summary>With milliseconds.</summary>
    public static double UnixS(DateTime utc) => Math.Round((utc - DateTime.UnixEpoch).TotalSeconds, 3);

    private void Add(IntervalRecord record, TransmissionLog log, HopRecord[] hops)
    {
        // The time from one look to the next is no gap, at the ends of an interval either.
        double bridgedS = TransmissionLog.BridgedS(log.ResolutionS);
        double firstS = hops.Min(hop => hop.FirstVisitS);
        double lastS = hops.Max(hop => hop.LastVisitS) + log.ResolutionS;
        Period time = new(
            record.StartUtc.AddSeconds(firstS <= bridgedS ? 0 : firstS),
            record.StartUtc.AddSeconds(lastS >= record.DurationS - bridgedS ? record.DurationS : lastS)
        );
        bool isWhole = log.LeftOut == 0 && hops.Min(hop => hop.CoveredS) >= WholeShare * (lastS - firstS - bridgedS);
        (double, double) range = (
            hops.Min(hop => hop.Channels.Min(channel => channel.FrequencyHz) - (hop.BandwidthHz / 2)),
            hops.Max(hop => hop.Channels.Max(channel => channel.FrequencyHz) + (hop.BandwidthHz / 2))
        );
        _ranges.TryAdd(range, []);
        _ranges[range].Add((time, isWhole));
    }
}
