using System.Data.Common;
using System.Security.Cryptography;
using System.Text;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.Collecting;

/// <summary>
/// Gives every entry one of three fates, and counts them: stored, the exact repeat of a stored one, or set aside.
/// </summary>
internal sealed class Intake(IFleetStore store, Action<EventPayload> raise, Action<string> warn, TimeProvider time)
{
    /// <summary>A backup may be restored many times. More versions of one identity than this are no accident.</summary>
    private const int MostVersions = 100;

    private readonly HashSet<(string Node, string Stream)> _reportedStreams = [];

    public long Stored { get; private set; }

    public long Repeats { get; private set; }

    public long Conflicts { get; private set; }

    public long Rejected { get; private set; }

    /// <summary>
    /// Whether the store is at fault rather than the message, so that the broker should send it again.
    /// </summary>
    public static bool IsStoreFailure(Exception error) =>
        error switch
        {
            // The classes "data exception" and "integrity constraint violation" of SQL.
            DbException { SqlState: ['2', '2' or '3', ..] } => false,
            DbException or IOException or UnauthorizedAccessException => true,
            _ => false,
        };

    public void Add(IReadOnlyList<Arrival> arrivals)
    {
        List<Arrival> known = [];
        try
        {
            Stored += store.Add(arrivals, time.GetUtcNow().UtcDateTime, known.Add);
        }
        catch (Exception error) when (!IsStoreFailure(error) && arrivals.Count > 1)
        {
            // Only the entry that the store cannot take is to be set aside.
            foreach (Arrival arrival in arrivals)
            {
                Add([arrival]);
            }
            return;
        }
        catch (Exception error) when (!IsStoreFailure(error))
        {
            SetAside(arrivals[0], $"it cannot be stored ({error.Message.TrimEnd('.')})");
            return;
        }
        known.ForEach(KeepIfDifferent);
    }

    public void SetAside(string topic, string reason, byte[] payload)
    {
        store.SetAside(topic, reason, payload[..Math.Min(payload.Length, IFleetStore.MostRejectedBytes)]);
        Rejected++;
        warn($"A message on {topic} was set aside: {reason}.");
    }

    /// <summary>Every hub derives the same stream, so that a later repeat of the entry is known as one.</summary>
    private static Arrival InDerivedStream(Arrival arrival, int version)
    {
        EntryId id = arrival.Entry.Id;
        byte[] hash = SHA256.HashData(Encoding.UTF8.GetBytes($"{id.Stream} {version}"));
        Entry entry = arrival.Entry with { Id = id with { Stream = Convert.ToHexStringLower(hash)[..16] } };
        return new(entry, EntryCodec.Encode(entry));
    }

    /// <summary>Two releases may compress one entry to different bytes.</summary>
    private static bool HasSameContent(FleetEntry stored, Arrival arrival)
    {
        if (stored.Bytes.AsSpan().SequenceEqual(arrival.Bytes))
        {
            return true;
        }
        try
        {
            byte[] storedAnew = EntryCodec.Encode(EntryCodec.Decode(stored.Bytes));
            return storedAnew.AsSpan().SequenceEqual(EntryCodec.Encode(arrival.Entry));
        }
        catch (InvalidDataException)
        {
            return false;
        }
    }

    private void SetAside(Arrival arrival, string reason) =>
        SetAside(Topics.Of(arrival.Node).Record, reason, arrival.Bytes);

    private void KeepIfDifferent(Arrival arrival)
    {
        Arrival candidate = arrival;
        for (int version = 1; version <= MostVersions; version++)
        {
            if (IsStored(candidate))
            {
                Repeats++;
                return;
            }
            candidate = InDerivedStream(arrival, version);
            if (store.Add([candidate], time.GetUtcNow().UtcDateTime) > 0)
            {
                Stored++;
                ReportConflict(arrival.Entry.Id);
                return;
            }
        }
        SetAside(arrival, $"{MostVersions} other entries have its identity");
    }

    private bool IsStored(Arrival arrival)
    {
        FleetEntry wanted = arrival.Stored;
        FleetEntry? stored = store
            .Entries(arrival.Node, wanted.Kind, wanted.StartUtc, wanted.StartUtc.AddSeconds(1))
            .FirstOrDefault(entry => entry.Stream == wanted.Stream && entry.Sequence == wanted.Sequence);
        return stored is null ? HasExpired(arrival.Node, wanted) : HasSameContent(stored, arrival);
    }

    /// <summary>Nothing is left to compare it with, and the roll-ups have counted it.</summary>
    private bool HasExpired(string node, FleetEntry entry) =>
        entry.Kind != EntryKind.Corrections && entry.StartUtc < store.RollUps.StateOf(node).RecordsFromUtc;

    private void ReportConflict(EntryId id)
    {
        Conflicts++;
        if (!_reportedStreams.Add((id.Node, id.Stream)))
        {
            return;
        }
        string message =
            $"Entry {id.Sequence} of stream {id.Stream} differs from the one that the hub holds. Both are kept. "
            + "The node's directory was probably restored or cloned. "
            + "Upgrade the node, and check that no other has its id.";
        warn($"{id.Node}: {message}");
        raise(new(id.Node, UtcTime.Iso(time.GetUtcNow().UtcDateTime), "identity_conflict", AlertState.Raised, message));
    }
}
