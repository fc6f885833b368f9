using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Formats.Input;

/// <summary>Counts what a reader had to leave out, so that nothing is dropped in silence.</summary>
internal sealed class ReadProblems(Action<string> warn)
{
    private const double WorryingShare = 0.05;
    private readonly OrderedDictionary<string, Lines> _skipped = [];
    private readonly OrderedDictionary<string, Lines> _doubted = [];
    private readonly Lines _withUnreadable = new();
    private long _values;
    private long _unreadable;

    /// <param name="reason">One of a few fixed phrases: rows are counted by it.</param>
    public void Skip(long line, string reason) => Count(_skipped, line, reason);

    /// <summary>For a row that was read even so.</summary>
    public void Doubt(long line, string reason) => Count(_doubted, line, reason);

    public void Values(long line, int count, int unreadable)
    {
        _values += count;
        _unreadable += unreadable;
        if (unreadable > 0)
        {
            _withUnreadable.Add(line);
        }
    }

    public void Report()
    {
        foreach (var (reason, lines) in _skipped)
        {
            warn($"skipped {Quantity.Count(lines.Count, "row")} {reason} ({lines}).");
        }
        foreach (var (reason, lines) in _doubted)
        {
            warn($"it has {Quantity.Count(lines.Count, "row")} {reason} ({lines}).");
        }
        if (_unreadable > 0)
        {
            string message =
                $"{_unreadable:N0} of {Quantity.Count(_values, "value")} could not be read, "
                + $"and count as not observed ({_withUnreadable}).";
            if (_unreadable > WorryingShare * _values)
            {
                message +=
                    " With so many unreadable, the rest may be wrong too: "
                    + "the program that wrote them may have overflowed.";
            }
            warn(message);
        }
    }

    private static void Count(OrderedDictionary<string, Lines> byReason, long line, string reason)
    {
        if (!byReason.TryGetValue(reason, out Lines? lines))
        {
            lines = new();
            byReason[reason] = lines;
        }
        lines.Add(line);
    }

    private sealed class Lines
    {
        private const int Listed = 8;
        private readonly List<long> _first = [];

        public long Count { get; private set; }

        public void Add(long line)
        {
            Count++;
            if (Count <= Listed)
            {
                _first.Add(line);
            }
        }

        public override string ToString()
        {
            string noun = Count == 1 ? "line" : "lines";
            string listed = string.Join(", ", _first);
            string others = Count > Listed ? $" and {Count - Listed:N0} more" : "";
            return $"{noun} {listed}{others}";
        }
    }
}
