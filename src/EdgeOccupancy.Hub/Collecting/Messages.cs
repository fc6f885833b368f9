using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Messaging.Updates;

namespace EdgeOccupancy.Hub.Collecting;

/// <summary>Checks what nodes send. The node is always the topic's, whatever the payload says.</summary>
internal static class Messages
{
    private const int MostRecordBytes = 4 << 20;
    private const int MostJsonBytes = 256 << 10;
    private const int LongestName = 64;

    /// <returns>An <see cref="Arrival"/> or a payload; null for a message that only clears a retained one.</returns>
    /// <exception cref="InvalidDataException">It is malformed or too large.</exception>
    public static object? Read(string node, Delivery delivery)
    {
        var (topic, payload, _, _) = delivery;
        Topics topics = Topics.Of(node);
        int mostBytes = topic == topics.Record ? MostRecordBytes : MostJsonBytes;
        if (payload.Length > mostBytes)
        {
            throw new InvalidDataException($"it has {payload.Length:N0} bytes, and the limit is {mostBytes:N0}");
        }
        if (topic == topics.Record)
        {
            return ReadEntry(node, payload);
        }
        if (payload.Length == 0)
        {
            return null;
        }
        if (topic == topics.Status)
        {
            return Json(payload, PayloadJson.Default.StatusPayload, IsSound) with { Node = node };
        }
        if (topic == topics.Event)
        {
            return Json(payload, PayloadJson.Default.EventPayload, IsSound) with { Node = node };
        }
        if (topic == topics.PlanState)
        {
            return Json(payload, PayloadJson.Default.PlanStatePayload, IsSound);
        }
        return Json(payload, PayloadJson.Default.CommandPayload, IsSound);
    }

    private static bool IsSound(StatusPayload status)
    {
        double?[] readings = [status.SupplyV, status.CpuC, status.EnclosureC, status.HumidityPct];
        long?[] counts =
        [
            status.Backlog,
            status.HeldBack,
            status.SentInParts,
            status.Sequence,
            status.MaxPacketBytes,
            status.DiskFreeBytes,
        ];
        string?[] times =
        [
            status.TimeUtc,
            status.LastRecordUtc,
            status.NextCampaignUtc == "never" ? null : status.NextCampaignUtc,
        ];
        bool isPlaceSound =
            status is { LatitudeDeg: null or (>= -90 and <= 90), LongitudeDeg: null or (>= -180 and <= 180) };
        bool areAlertsSound = (status.Alerts ?? []).All(IsSound);
        bool areFaultsSound = (status.Faults ?? []).All(fault =>
            fault is { Key.Length: <= LongestName, Value: not null }
        );
        return areAlertsSound
            && areFaultsSound
            && readings.All(reading => reading is null or (> -1e6 and < 1e6))
            && counts.All(count => count is null or >= 0)
            && times.All(time => time is null || UtcTime.IsIso(time))
            && status.IntervalS is null or (> 0 and <= 3600)
            && status.SystemVersion is null or { Length: <= LongestName }
            && (status.Update is null || IsSound(status.Update))
            && isPlaceSound;
    }

    private static bool IsSound(UpdateStatePayload update) =>
        update is { Id.Length: <= LongestName, StateWord.Length: <= LongestName }
        && update.Reason is null or { Length: <= 2000 }
        && update.FetchedBytes is null or >= 0;

    private static bool IsSound(EventPayload? happening) =>
        happening is { Kind.Length: <= LongestName, State: not null } && UtcTime.IsIso(happening.TimeUtc);

    private static bool IsSound(PlanStatePayload answer) =>
        answer is { Version.Length: <= LongestName, StateWord.Length: <= LongestName };

    private static bool IsSound(CommandPayload reply) =>
        reply.Kind is not null
        && reply.Fetch is null or { Offset: >= 0 and < UpdateOffer.MostBytes, Bytes: > 0 and <= BundleRange.MostBytes }
        && (reply.Ranges ?? []).All(range => range.IsValid());

    private static Arrival ReadEntry(string node, byte[] payload)
    {
        Entry entry = EntryCodec.Decode(payload);
        if (!new SequenceRange(entry.Id.Stream, entry.Id.Sequence, entry.Id.Sequence).IsValid())
        {
            throw new InvalidDataException("its identity is impossible");
        }
        // The embedded store names its files by times from 1970 on.
        if (entry is IntervalRecord { StartUtc.Year: < 1970 or > 2200 })
        {
            throw new InvalidDataException("its start is impossible");
        }
        Entry own = entry with { Id = entry.Id with { Node = node } };
        return new(own, entry.Id.Node == node ? payload : EntryCodec.Encode(own));
    }

    private static T Json<T>(byte[] payload, JsonTypeInfo<T> type, Func<T, bool> isSound)
    {
        T? read;
        try
        {
            read = JsonSerializer.Deserialize(payload, type);
        }
        catch (JsonException)
        {
            throw new InvalidDataException("it is not the JSON that belongs on this topic");
        }
        if (read is null || !isSound(read))
        {
            throw new InvalidDataException("a field is missing or impossible");
        }

        return read;
    }
}
