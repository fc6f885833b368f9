using EdgeOccupancy.Hub.Collecting;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.History;

/// <summary>
/// Copies one store into another, of either kind, while the first may be in use. It takes what cannot be made again:
/// entries, the ledger, and the roll-ups of expired records. It only ever adds, so running it again goes on
/// where it was cut off.
/// </summary>
internal sealed class StoreCopy(IFleetStore from, IFleetStore to, Action<string> warn)
{
    private const int BatchEntries = 250;

    private readonly Intake _intake = new(to, _ => { }, warn, TimeProvider.System);

    public long Entries => _intake.Stored + _intake.Repeats;

    public int Nodes { get; private set; }

    public void Run(Action<double?> progress)
    {
        var lines = from.LedgerAfter(0);
        var forgotten = new Ledger(from).Refresh().Forgotten;
        string[] nodes = [.. from.Holdings().Keys.Except(forgotten).Order(StringComparer.Ordinal)];
        RefuseForgotten(nodes);
        foreach (string node in nodes)
        {
            CopyNode(node);
            Nodes++;
            progress((double)Nodes / nodes.Length);
        }
        LedgerCopy.Run(lines, forgotten, to);
    }

    /// <summary>The hub would delete their records again.</summary>
    private void RefuseForgotten(string[] nodes)
    {
        string[] refused = [.. nodes.Intersect(new Ledger(to).Refresh().Forgotten)];
        if (refused.Length > 0)
        {
            throw new InputException(
                $"{string.Join(", ", refused)} {(refused.Length == 1 ? "was" : "were")} forgotten, so nothing was "
                    + "copied. Run `edgeocc-hub enroll` for each first. You can forget it again afterwards."
            );
        }
    }

    private void CopyNode(string node)
    {
        if (from.HoldingOf(node) is not { } holding)
        {
            return;
        }
        FleetReader records = new(from, node, holding);
        foreach (FleetEntry[] batch in Enum.GetValues<EntryKind>().SelectMany(records.All).Chunk(BatchEntries))
        {
            to.RequireRoom();
            _intake.Add([.. batch.Select(entry => Read(node, entry)).OfType<Arrival>()]);
        }
        // Read last, so that whatever expired during the copy is in these roll-ups.
        RollUpState state = from.RollUps.StateOf(node, isFresh: true);
        if (state.RecordsFromUtc is { } keptUtc)
        {
            to.Inherit(node, holding);
            // The first hour that is kept follows on from one that is not.
            new RollUpCopy(from.RollUps, to, node, warn).Run(
                new(state.RollUpsFromUtc ?? DateTime.MinValue, keptUtc.AddHours(1))
            );
        }
    }

    private Arrival? Read(string node, FleetEntry stored)
    {
        Entry? entry = EntryCodec.TryDecode(stored.Bytes);
        if (entry is null)
        {
            warn(
                $"Entry {stored.Sequence} of stream {stored.Stream} of {node} holds impossible values, and is left out."
            );
        }
        return entry is null ? null : new(entry, stored.Bytes);
    }
}
