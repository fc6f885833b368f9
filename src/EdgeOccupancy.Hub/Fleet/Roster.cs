using System.Collections.Concurrent;

namespace EdgeOccupancy.Hub.Fleet;

/// <param name="HeardAt">On the monotonic clock; null while there is only a status that the broker kept.</param>
/// <param name="ClockErrorS">Positive when the node is ahead of the hub.</param>
internal sealed record Presence(StatusPayload Status, TimeSpan? HeardAt, double? ClockErrorS);

/// <summary>Each node's last status. The broker retains them, so they are not stored.</summary>
internal sealed class Roster(TimeProvider time)
{
    /// <summary>Until then a status may have waited in the broker's queue.</summary>
    private static readonly TimeSpan QueueDrainsIn = TimeSpan.FromSeconds(3);

    private readonly ConcurrentDictionary<string, Presence> _nodes = [];

    /// <summary>Null while the hub has no broker, and so cannot know who is online.</summary>
    public TimeSpan? ConnectedAt { get; private set; }

    public IReadOnlyDictionary<string, Presence> Nodes => _nodes;

    public void Connected()
    {
        ConnectedAt = time.Monotonic();
        // A broker that has lost its retained messages will never send these nodes' wills.
        foreach (var (node, presence) in _nodes)
        {
            _nodes[node] = presence with { Status = presence.Status with { Online = false } };
        }
    }

    public void Forget(string node) => _nodes.TryRemove(node, out _);

    public void Disconnected() => ConnectedAt = null;

    public void Take(StatusPayload status, bool retained)
    {
        Presence? before = _nodes.GetValueOrDefault(status.Node);
        TimeSpan now = time.Monotonic();
        // A will holds no figures, so the last ones stay.
        StatusPayload latest =
            status.TimeUtc is null && before is not null ? before.Status with { Online = status.Online } : status;
        TimeSpan? heardAt = status.Online && !retained ? now : before?.HeardAt;
        double? clockErrorS = before?.ClockErrorS;
        bool isFresh = !retained && now - ConnectedAt > QueueDrainsIn;
        if (isFresh && DateTimeOffset.TryParse(status.TimeUtc, out DateTimeOffset stamp))
        {
            // A stamp is cut to the second, which the half makes up for.
            clockErrorS = (stamp - time.GetUtcNow()).TotalSeconds + 0.5;
        }
        _nodes[status.Node] = new(latest, heardAt, clockErrorS);
    }
}
