using System.Text.Json;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Hub.Collecting;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.History;

/// <summary>
/// Copies one store into another, of either kind, while the first may be in use. It takes what cannot be made again:
/// entries, the ledger, and the roll-ups of expired records. Running it again goes on where it was cut off.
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
        string[] nodes =
        [
            .. from.Holdings().Keys.Except(new Ledger(from).Refresh().Forgotten).Order(StringComparer.Ordinal),
        ];
        foreach (string node in nodes)
        {
            CopyNode(node);
            Nodes++;
            progress((double)Nodes / nodes.Length);
        }
        CopyLedger(lines);
    }

    private void CopyNode(string node)
    {
        if (from.HoldingOf(node) is not { } holding)
        {
            return;
        }
        FleetReader records = new(from, node, holding);
        foreach (
            FleetEntry[] batch in Enum.GetValues<Shelf>()
                .SelectMany(shelf => records.Entries(shelf, DateTime.MinValue, DateTime.MaxValue))
                .Chunk(BatchEntries)
        )
        {
            to.RequireRoom();
            _intake.Add([.. batch.Select(entry => Read(node, entry)).OfType<Arrival>()]);
        }
        // Read last, so that whatever expired during the copy is in these roll-ups.
        RollUpState state = from.RollUps.StateOf(node, isFresh: true);
        if (state.RecordsFromUtc is { } keptUtc)
        {
            to.Inherit(node, holding);
            CopyExpired(node, state, keptUtc);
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

    private void CopyExpired(string node, RollUpState state, DateTime keptUtc)
    {
        RollUpState before = to.RollUps.StateOf(node);
        RollUpState after = new([])
        {
            RecordsFromUtc = new[] { keptUtc, before.RecordsFromUtc }.Max(),
            RollUpsFromUtc = state.RollUpsFromUtc,
        };
        to.RollUps.SetState(node, before, after);
        // The first hour that is kept follows on from one that is not.
        Period expired = new(state.RollUpsFromUtc ?? DateTime.MinValue, keptUtc.AddHours(1));
        foreach (PackedRollUp day in from.RollUps.Read([node], RollUp.DayS, expired, default)[node])
        {
            Period span = new Period(day.StartUtc, day.StartUtc.AddDays(1)).Within(expired);
            RollUp[] hours =
            [
                .. from.RollUps.Read([node], RollUp.HourS, span, Parts.All)[node].Select(RollUpCodec.Unpack),
            ];
            to.RollUps.Write(
                node,
                after,
                hours.Length == 0 ? [] : [.. hours, RollUp.Sum(day.StartUtc, RollUp.DayS, hours)],
                []
            );
        }
    }

    /// <summary>
    /// Positions differ between stores, so the webhook's marks are left out, and only undelivered alerts wait.
    /// </summary>
    private void CopyLedger(List<(long Position, string Line)> lines)
    {
        static LedgerLine? Parse(string line)
        {
            try
            {
                return JsonSerializer.Deserialize(line, HubJson.Default.LedgerLine);
            }
            catch (JsonException)
            {
                return null;
            }
        }
        var parsed = lines
            .Select(each => (each.Position, Line: Parse(each.Line)))
            .Where(each => each.Line is not null)
            .ToList();
        long deliveredUpTo = parsed.Max(each => each.Line!.Delivered) ?? 0;
        string[] copied =
        [
            .. parsed
                .Where(each => each.Line!.Delivered is null)
                .Select(each => each.Position <= deliveredUpTo ? each.Line! with { ToWebhook = null } : each.Line!)
                .Select(line => JsonSerializer.Serialize(line, HubJson.Default.LedgerLine)),
        ];
        // Those that an earlier try brought are there already.
        var present = to.LedgerAfter(0).CountBy(each => each.Line).ToDictionary();
        List<string> lacking = [];
        foreach (string line in copied)
        {
            present[line] = present.GetValueOrDefault(line) - 1;
            lacking.AddRange(present[line] < 0 ? [line] : []);
        }
        foreach (string[] batch in lacking.Chunk(1000))
        {
            to.AppendToLedger(batch);
        }
    }
}
