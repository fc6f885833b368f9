using System.Text.Json;
using EdgeOccupancy.Core.Records.Encoding;
using EdgeOccupancy.Messaging;

namespace EdgeOccupancy.UnitTests;

/// <summary>Makes a fleet's past, sends it to a hub, and compares what hubs say of it.</summary>
internal static class Past
{
    public const string Stream = "0123456789abcdef";

    /// <summary>The first is idle, and each next one is busy for another tenth of its interval.</summary>
    private static readonly IntervalRecord[] ByTenths =
    [
        .. Enumerable
            .Range(0, 11)
            .Select(tenths => Recorded.OneChannel(900, 1, s => s < 90 * tenths ? -20 - tenths : -60).Records[0]),
    ];

    public static IntervalRecord Record(string node, long sequence, DateTime startUtc, int busyTenths) =>
        ByTenths[busyTenths] with
        {
            Id = new(node, Stream, sequence),
            StartUtc = startUtc,
        };

    /// <summary>Every interval of some days, with one in twenty missing. Two channels are busy by chance.</summary>
    public static List<IntervalRecord> Days(string node, DateTime startUtc, int days, int seed)
    {
        Random random = new(seed);
        List<IntervalRecord> records = [];
        foreach (DateTime time in Logs.Every(900, 96 * days, startUtc).Where(_ => random.Next(20) > 0))
        {
            IntervalRecord record = Record(node, records.Count + 1, time, random.Next(11));
            ChannelRecord second = ByTenths[random.Next(4)].Hops[0].Channels[0] with
            {
                FrequencyHz = Logs.FirstHz + Logs.StepHz,
            };
            records.Add(
                record with
                {
                    Hops = [record.Hops[0] with { Channels = [record.Hops[0].Channels[0], second] }],
                }
            );
        }
        return records;
    }

    public static double FirstChannelPct(IEnumerable<IntervalRecord> records) =>
        records.Average(record => record.Hops[0].Channels[0].Busy / 9.0);

    public static void Publish(this Headquarters fleet, IEnumerable<Entry> entries)
    {
        using BrokerConnection sender = new();
        sender
            .ConnectAsync(new(new($"mqtt://127.0.0.1:{fleet.BrokerPort}")), "sender", null, default)
            .GetAwaiter()
            .GetResult();
        Message[] messages =
        [
            .. entries.Select(entry => new Message($"edgeocc/v1/{entry.Id.Node}/record", EntryCodec.Encode(entry))),
        ];
        Assert.All(sender.PublishAllAsync(messages, default).GetAwaiter().GetResult(), Assert.Null);
    }

    /// <summary>Waits until the hub has stored them all.</summary>
    public static void Take(this Headquarters fleet, IReadOnlyCollection<Entry> entries)
    {
        double before = fleet.Metric("entries_stored_total");
        fleet.Publish(entries);
        Wait.Until(() => fleet.Metric("entries_stored_total") == before + entries.Count, () => fleet.Logs);
    }

    public static void AwaitRollUps(this Headquarters fleet) =>
        Wait.Until(() => fleet.Metric("rollups_behind_nodes") == 0, () => fleet.Logs);

    public static void OpenBroker(this Headquarters fleet) =>
        fleet.Broker("allow_anonymous true\nmax_queued_messages 0");

    /// <summary>Every cell of the expected rows is in the others too. A number may differ in its last digit.</summary>
    public static void AssertSame(string route, JsonElement[] expected, JsonElement[] actual)
    {
        Assert.True(
            expected.Length > 0 && expected.Length == actual.Length,
            $"{route}: {expected.Length} and {actual.Length} rows"
        );
        foreach (var (row, other) in expected.Zip(actual))
        {
            foreach (JsonProperty cell in row.EnumerateObject())
            {
                JsonElement found = other.GetProperty(cell.Name);
                bool areNumbers =
                    cell.Value.ValueKind == JsonValueKind.Number && found.ValueKind == JsonValueKind.Number;
                bool isSame = areNumbers
                    ? Math.Abs(cell.Value.GetDouble() - found.GetDouble()) < 0.00011
                    : JsonElement.DeepEquals(cell.Value, found);
                Assert.True(isSame, $"{cell.Name} of {route}\n{row}\n{other}");
            }
        }
    }
}
