using System.Text.Json;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Messaging;

/// <summary>One record in plain JSON. A channel that was not observed has null.</summary>
/// <param name="Flags">Those that hold anywhere in the record.</param>
/// <param name="FlaggedHz">For each of the flags that single channels have, their frequencies.</param>
internal sealed record SummaryPayload(
    string Node,
    string Stream,
    long Sequence,
    string StartUtc,
    int DurationS,
    string Band,
    long[] FrequencyHz,
    double?[] OccupancyPct,
    string[] Flags,
    double?[] OwnPct,
    Dictionary<string, long[]> FlaggedHz,
    double? CrystalPpm
)
{
    private static readonly Quality[] ChannelFlags =
    [
        Quality.Spill,
        Quality.Ghost,
        Quality.Intermod,
        Quality.Masked,
        Quality.Learning,
    ];

    public static SummaryPayload Of(IntervalRecord record)
    {
        (HopRecord Hop, ChannelRecord Channel)[] all =
        [
            .. record
                .Hops.SelectMany(hop => hop.Channels, (hop, channel) => (hop, channel))
                .OrderBy(each => each.channel.FrequencyHz),
        ];
        long[] Having(Quality flag) =>
            [.. all.Where(each => each.Channel.Flags.HasFlag(flag)).Select(each => each.Channel.FrequencyHz)];
        Quality[] found = Array.FindAll(ChannelFlags, flag => Having(flag).Length > 0);
        return new(
            Node: record.Id.Node,
            Stream: record.Id.Stream,
            Sequence: record.Id.Sequence,
            StartUtc: UtcTime.Iso(record.StartUtc),
            DurationS: record.DurationS,
            Band: record.Band.Name,
            FrequencyHz: [.. all.Select(each => each.Channel.FrequencyHz)],
            OccupancyPct: [.. all.Select(each => Rounded(each.Channel.OccupancyPct))],
            Flags: found.Aggregate(record.AllFlags, (flags, flag) => flags | flag).Names(),
            OwnPct: [.. all.Select(each => Rounded(each.Hop.OwnPct(each.Channel)))],
            FlaggedHz: found.ToDictionary(flag => flag.Names()[0], Having),
            CrystalPpm: record.Source.CrystalPpm
        );
    }

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this, PayloadJson.Default.SummaryPayload);

    private static double? Rounded(double pct) => double.IsNaN(pct) ? null : Math.Round(pct, 4);
}
