using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.Collecting;

/// <summary>
/// Compares what nodes have sent with what is stored, and asks for the rest: a broker's acknowledgement proves nothing.
/// </summary>
internal sealed class GapRepair(Func<string, Holding?> holdingOf)
{
    /// <summary>Together these stay under the 1,000 messages that Mosquitto queues for a client by default.</summary>
    private const int MostEntriesAsked = 100;
    private const int MostNodesAnswering = 8;
    private const int MostInventoriesAtOnce = 100;

    /// <summary>An entry may still be on its way, or with another hub.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan ReplyWithin = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan InventoryEvery = TimeSpan.FromHours(6);
    private static readonly TimeSpan FirstPause = TimeSpan.FromSeconds(4);
    private static readonly TimeSpan LongestPause = TimeSpan.FromHours(6);

    private readonly Dictionary<string, Inquiry> _online = [];

    public void Take(StatusPayload status, TimeSpan now)
    {
        if (!status.Online)
        {
            _online.Remove(status.Node);
            return;
        }
        if (!_online.TryGetValue(status.Node, out Inquiry? node))
        {
            node = new();
            _online[status.Node] = node;
        }
        // A new stream means a restart, which may have passed with no will.
        if (node.Stream != status.Stream)
        {
            node.Stream = status.Stream;
            node.InventoryAt = now;
        }
        bool hasSentAllItCan = status.Backlog == (status.HeldBack ?? 0);
        if (hasSentAllItCan && status is { Stream: { } stream, Sequence: { } sequence })
        {
            node.NoteSentUpTo(stream, sequence);
        }
        node.LookAt = Earlier(node.LookAt, now);
    }

    public void Take(string name, CommandPayload reply, TimeSpan now)
    {
        if (_online.TryGetValue(name, out Inquiry? node) && reply.Ranges is { } ranges)
        {
            if (reply.Kind == CommandPayload.Inventory)
            {
                node.Sent = ranges.Joined();
                node.HasInventory = true;
                node.InventoryAt = now + InventoryEvery;
            }
            else
            {
                node.Gone = node.Gone.Concat(ranges).Joined();
                node.ReplyBy = default;
            }
            node.LookAt = now;
        }
    }

    public void Forget(string node) => _online.Remove(node);

    public List<(string Node, CommandPayload Command)> Due(TimeSpan now)
    {
        List<(string, CommandPayload)> commands = [];
        foreach (var (name, node) in _online.Where(each => each.Value.InventoryAt <= now).Take(MostInventoriesAtOnce))
        {
            node.InventoryPause = Earlier(2 * node.InventoryPause, LongestPause);
            node.InventoryAt = now + node.InventoryPause;
            commands.Add((name, new(CommandPayload.Inventory)));
        }
        int answering = _online.Values.Count(node => node.ReplyBy > now);
        var longestWaitingFirst = _online
            .Where(each => each.Value.IsDueForLook(now))
            .OrderBy(each => each.Value.LookAt);
        foreach (var (name, node) in longestWaitingFirst)
        {
            if (answering >= MostNodesAnswering)
            {
                break;
            }
            SequenceRange[] wanted = node.Wanted(holdingOf(name)?.Ranges ?? [], now);
            if (wanted.Length > 0)
            {
                answering++;
                commands.Add((name, new(CommandPayload.Resend, wanted) { TakesParts = true }));
            }
        }
        return commands;
    }

    private static TimeSpan Earlier(TimeSpan a, TimeSpan b) => a < b ? a : b;

    private sealed class Inquiry
    {
        public string? Stream;
        public bool HasInventory;
        public List<SequenceRange> Sent = [];
        public List<SequenceRange> Gone = [];
        public TimeSpan InventoryAt;
        public TimeSpan LookAt;
        public TimeSpan ReplyBy;
        public TimeSpan InventoryPause = FirstPause;

        private List<SequenceRange> _noticed = [];
        private List<SequenceRange> _overdue = [];
        private List<SequenceRange> _asked = [];
        private TimeSpan _noticedAt;
        private TimeSpan _askAgainAt;
        private TimeSpan _pause = FirstPause;

        public bool IsDueForLook(TimeSpan now) => HasInventory && LookAt <= now && ReplyBy <= now;

        public void NoteSentUpTo(string stream, long sequence)
        {
            SequenceRange last = new(stream, sequence, sequence);
            if (!last.IsValid())
            {
                return;
            }
            long knownFirst = Sent.Find(range => range.Stream == stream).First;
            long first = knownFirst > 0 ? Math.Min(knownFirst, sequence) : 1;
            Sent = Sent.Append(last with { First = first }).Joined();
        }

        public SequenceRange[] Wanted(List<SequenceRange> held, TimeSpan now)
        {
            List<SequenceRange> missing = [.. Sent.Without(held.Concat(Gone))];
            if (now - _noticedAt >= Grace || _noticed.Count == 0)
            {
                _overdue = _noticed;
                _noticed = missing;
                _noticedAt = now;
            }
            if (_asked.Count > 0 && now >= _askAgainAt)
            {
                // Asking in vain costs data on a metered link.
                _pause = _asked.Without(missing).Any() ? FirstPause : Earlier(2 * _pause, LongestPause);
                _asked = [];
            }
            List<SequenceRange> wanted = FirstEntriesOf(_overdue.Without(held.Concat(Gone).Concat(_asked)));
            if (wanted.Count > 0)
            {
                if (_asked.Count == 0 || _askAgainAt < now + FirstPause)
                {
                    _askAgainAt = now + _pause;
                }
                _asked = _asked.Concat(wanted).Joined();
                ReplyBy = now + ReplyWithin;
            }
            LookAt = NextLookAt(missing, now);
            return [.. wanted];
        }

        private static List<SequenceRange> FirstEntriesOf(IEnumerable<SequenceRange> ranges)
        {
            List<SequenceRange> taken = [];
            long room = MostEntriesAsked;
            foreach (SequenceRange range in ranges)
            {
                if (room <= 0)
                {
                    break;
                }
                SequenceRange part = range with { Last = Math.Min(range.Last, range.First + room - 1) };
                taken.Add(part);
                room -= part.Count();
            }
            return taken;
        }

        private TimeSpan NextLookAt(List<SequenceRange> missing, TimeSpan now)
        {
            if (missing.Count == 0)
            {
                return TimeSpan.MaxValue;
            }
            bool hasUnasked = missing.Without(_asked).Any();
            return hasUnasked ? now + (Grace / 2) : _askAgainAt;
        }
    }
}
