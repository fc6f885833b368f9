using System.Text.Json;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.History;

/// <summary>Adds the lines of another store's ledger, except those that would undo what this store has done.</summary>
internal static class LedgerCopy
{
    /// <param name="forgotten">The nodes that are forgotten after those lines.</param>
    public static void Run(List<(long Position, string Line)> lines, IReadOnlySet<string> forgotten, IFleetStore to)
    {
        List<LedgerLine> theirs = Portable(lines);
        List<LedgerLine> ours = Portable(to.LedgerAfter(0));
        List<LedgerLine> own = Without(ours, theirs);
        HashSet<string?> ownNodes = [.. to.Nodes(), .. own.Select(line => line.Enrolled ?? line.Heard)];
        HashSet<string?> ownAccounts = [.. own.Select(line => line.Account?.Name)];
        HashSet<string?> presentPlans = [.. ours.Select(line => line.Plan?.Version)];
        HashSet<string> nodesWithOwnPlans =
        [
            .. own.ExceptBy(theirs.Select(line => line.Plan?.Version), line => line.Plan?.Version)
                .SelectMany(line => line.Plan?.Nodes ?? []),
        ];
        LedgerLine? ForOtherNodes(LedgerLine line, PlanChange plan)
        {
            string[] nodes = [.. plan.Nodes.Except(nodesWithOwnPlans)];
            return nodes is [] ? null : line with { Plan = plan with { Nodes = nodes } };
        }
        LedgerLine? Harmless(LedgerLine line) =>
            line switch
            {
                { Forgotten: { } node } when forgotten.Contains(node) && ownNodes.Contains(node) => null,
                { Account.Name: { } name } when ownAccounts.Contains(name) => null,
                { Plan: { } plan } => presentPlans.Contains(plan.Version) ? null : ForOtherNodes(line, plan),
                _ => line,
            };
        foreach (LedgerLine[] batch in Without(theirs, ours).Select(Harmless).OfType<LedgerLine>().Chunk(1000))
        {
            to.AppendToLedger(Array.ConvertAll(batch, ToJson));
        }
    }

    /// <summary>
    /// Positions differ between stores, so the webhook's marks are left out, and only undelivered alerts wait.
    /// </summary>
    private static List<LedgerLine> Portable(List<(long Position, string Line)> lines)
    {
        var parsed = lines
            .Select(each => (each.Position, Line: Parse(each.Line)))
            .Where(each => each.Line is not null)
            .ToList();
        long deliveredUpTo = parsed.Max(each => each.Line!.Delivered) ?? 0;
        return
        [
            .. parsed
                .Where(each => each.Line!.Delivered is null)
                .Select(each => each.Position <= deliveredUpTo ? each.Line! with { ToWebhook = null } : each.Line!),
        ];
    }

    /// <summary>Each of the others cancels one equal line. An alert is the same whether it was delivered or not.</summary>
    private static List<LedgerLine> Without(List<LedgerLine> lines, List<LedgerLine> others)
    {
        static string KeyOf(LedgerLine line) => ToJson(line with { ToWebhook = null });
        var unmatched = others.CountBy(KeyOf).ToDictionary();
        List<LedgerLine> rest = [];
        foreach (LedgerLine line in lines)
        {
            string key = KeyOf(line);
            unmatched[key] = unmatched.GetValueOrDefault(key) - 1;
            if (unmatched[key] < 0)
            {
                rest.Add(line);
            }
        }
        return rest;
    }

    private static string ToJson(LedgerLine line) => JsonSerializer.Serialize(line, HubJson.Default.LedgerLine);

    private static LedgerLine? Parse(string line)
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
}
