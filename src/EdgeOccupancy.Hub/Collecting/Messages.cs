using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.Collecting;

/// <summary>Checks what nodes send. The node is always the topic's, whatever the payload says.</summary>
internal static class Messages
{
    private const int MostRecordBytes = 4 << 20, MostJsonBytes = 256 << 10, MostChannels = 1_000_000;

    /// <returns>An <see cref="Arrival"/> or a payload; null for a message that only clears a retained one.</returns>
    /// <exception cref="InvalidDataException">It is malformed or too large.</exception>
    public static object? Read(string node, Delivery delivery)
    {
        var (topic, payload, _, _) = delivery;
        Topics topics = Topics.Of(node);
        int mostBytes = topic == topics.Record ? MostRecordBytes : MostJsonBytes;
        return payload.Length > mostBytes ? throw new InvalidDataException($"it has {payload.Length:N0} bytes, and the limit is {mostBytes:N0}")
            : topic == topics.Record ? ReadEntry(node, payload)
            : payload.Length == 0 ? null
            : topic == topics.Status ? Json(payload, PayloadJson.Default.StatusPayload, IsSound) with { Node = node }
            : topic == topics.Event ? Json(payload, PayloadJson.Default.EventPayload, IsSound) with { Node = node }
            : topic == topics.PlanState ? Json(payload, PayloadJson.Default.PlanStatePayload, state => state is { Version: not null, State: not null })
            : Json(payload, PayloadJson.Default.CommandPayload, reply => reply.Kind is not null && (reply.Ranges ?? []).All(range => range.IsValid()));
    }

    private static bool IsSound(StatusPayload status) => (status.Alerts ?? []).All(IsSound) && (status.Faults ?? []).Keys.All(kind => kind.Length <= 64)
        && new[] { status.SupplyV, status.CpuC, status.EnclosureC, status.HumidityPct }.All(value => Math.Abs(value ?? 0) < 1e6) && IsOnEarth(status.LatitudeDeg, status.LongitudeDeg);

    private static bool IsSound(EventPayload? happening) => happening is { Kind.Length: <= 64, State: "raised" or "cleared", TimeUtc: not null };

    private static bool IsOnEarth(double? latitudeDeg, double? longitudeDeg) => Math.Abs(latitudeDeg ?? 0) <= 90 && Math.Abs(longitudeDeg ?? 0) <= 180;

    private static bool IsPlausible(DateTime utc) => utc.Year is >= 1970 and <= 2200;

    /// <summary>A value that is stored can never be taken back, so none may be one that an analysis stumbles over.</summary>
    private static bool IsSound(Entry entry) => entry switch
    {
        IntervalRecord record => IsPlausible(record.StartUtc) && Math.Abs(record.Clock.MonotonicStartS) < 1e9 && IsOnEarth(record.Site.LatitudeDeg, record.Site.LongitudeDeg)
            && record.Hops.Count > 0 && record.Hops.Sum(hop => (long)hop.Channels.Length) <= MostChannels && record.Hops.All(IsSound),
        ClockCorrection correction => IsPlausible(correction.MonotonicZeroUtc.AddYears(1)) && double.IsFinite(correction.MadeAtS),
        _ => false,
    };

    private static bool IsSound(HopRecord hop) => hop is { Channels.Length: > 0, Visits: >= 0, BandwidthHz: > 0 and < 1e12, CoveredS: >= 0 }
        && new[] { hop.CoveredS, hop.DwellS, hop.FirstVisitS, hop.LastVisitS }.All(seconds => Math.Abs(seconds) < 1e7)
        && new[] { hop.NoiseDb, hop.ThresholdDb, hop.RevisitMeanS, hop.RevisitDeviationS, hop.RevisitLongestS }.All(value => !(Math.Abs(value) > 1e7))
        && (hop.Visits > 0 || hop.Channels.All(channel => channel.Observations == 0));

    private static Arrival ReadEntry(string node, byte[] payload)
    {
        Entry entry = EntryCodec.Decode(payload);
        if (!new SequenceRange(entry.Id.Stream, entry.Id.Sequence, entry.Id.Sequence).IsValid() || !IsSound(entry))
        {
            throw new InvalidDataException("it holds an impossible value");
        }
        Entry own = entry with { Id = entry.Id with { Node = node } };
        return new(own, entry.Id.Node == node ? payload : EntryCodec.Encode(own));
    }

    private static T Json<T>(byte[] payload, JsonTypeInfo<T> type, Func<T, bool> isSound)
    {
        try
        {
            return JsonSerializer.Deserialize(payload, type) is { } read && isSound(read) ? read : throw new InvalidDataException("a field is missing or impossible");
        }
        catch (JsonException)
        {
            throw new InvalidDataException("it is not the JSON that belongs on this topic");
        }
    }
}
