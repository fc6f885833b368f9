using System.CommandLine;
using EdgeOccupancy.Hub.Collecting;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Hub.Storing.Embedded;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Hub.Commands;

internal sealed class ImportCommand : HubCommand
{
    private const int BatchEntries = 250;

    /// <summary>The id in the records that `edgeocc analyze --data` stores.</summary>
    private const string OfFiles = "import";

    private readonly Argument<string> _directory = new("DIR")
    {
        Description = "A node's data_dir, or the folder records from its stick",
    };
    private readonly Option<string> _node;

    public ImportCommand()
        : base("import", "Take in the records of a node that has no network")
    {
        Add(_directory);
        _node = this.Option("--node", "ID", "Store them under this id (default: the one that they have)");
    }

    protected override int Run(ParseResult parsed, HubConfig config)
    {
        StoreReader stick = new(parsed.GetRequiredValue(_directory), Screen.Warn);
        string? givenNode = parsed.Get(_node, Topics.ParseNodeId);
        using IFleetStore? writable = TryOpenForWriting(config);
        using IFleetStore? running = writable is null ? Open(config) : null;
        IFleetStore store = writable ?? running!;
        Ledger ledger = new(store);
        FleetState state = ledger.Refresh();
        Intake intake = new(store, alert => ledger.Append(new() { Alert = alert }), Screen.Warn, TimeProvider.System);
        var before = store.Holdings().ToDictionary();
        Dictionary<string, (int New, int Known)> counts = [];
        List<string> offers = [];

        IEnumerable<Arrival> arrivals = stick
            .Entries()
            .Select(bytes => Read(bytes, givenNode, state))
            .OfType<Arrival>();
        foreach (Arrival[] batch in arrivals.Chunk(BatchEntries))
        {
            foreach (Arrival arrival in batch)
            {
                var (fresh, known) = counts.GetValueOrDefault(arrival.Node);
                counts[arrival.Node] =
                    before.GetValueOrDefault(arrival.Node)?.Holds(arrival) == true
                        ? (fresh, known + 1)
                        : (fresh + 1, known);
            }
            store.RequireRoom();
            if (running is EmbeddedStore embedded)
            {
                offers.Add(Offers.Leave(embedded, batch));
            }
            else
            {
                intake.Add(batch);
            }
        }
        AwaitHub(offers);
        foreach (var (node, (fresh, known)) in counts)
        {
            Screen.Line($"{node}: {Quantity.Count(fresh, "new record")}, and {known:N0} that the hub had already.");
        }
        return counts.Count > 0
            ? 0
            : throw new InputException("The folder holds no records. Check that it was copied whole.");
    }

    private static Arrival? Read(byte[] bytes, string? givenNode, FleetState state)
    {
        if (
            EntryCodec.TryDecode(bytes) is not { } entry
            || !new SequenceRange(entry.Id.Stream, entry.Id.Sequence, entry.Id.Sequence).IsValid()
        )
        {
            Screen.Warn("An entry holds impossible values, and is left out.");
            return null;
        }
        if (givenNode is null && entry.Id.Node is OfFiles or "")
        {
            throw new InputException(
                "These records were made from files, and name no node. Give them one with --node."
            );
        }
        string node = Topics.ParseNodeId(givenNode ?? entry.Id.Node);
        if (state.Forgotten.Contains(node))
        {
            throw new InputException($"{node} was forgotten. Enroll it again first, or give another id with --node.");
        }
        Entry renamed = entry with { Id = entry.Id with { Node = node } };
        return new(renamed, node == entry.Id.Node ? bytes : EntryCodec.Encode(renamed));
    }

    private static void AwaitHub(List<string> offers)
    {
        var idle = System.Diagnostics.Stopwatch.StartNew();
        while (offers.Count > 0 && idle.Elapsed < TimeSpan.FromMinutes(2))
        {
            Thread.Sleep(100);
            if (offers.RemoveAll(path => !File.Exists(path)) > 0)
            {
                idle.Restart();
            }
        }
        if (offers.Count > 0)
        {
            Screen.Note("The running hub is busy. The records wait in its directory, and it takes them when it can.");
        }
    }
}
