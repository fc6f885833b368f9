using EdgeOccupancy.Formats.Tables;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.Updating;

/// <summary>What an operator does with updates, at the command line and on the page. The leading hub does the rest.</summary>
internal sealed class Updates(IBundleStore bundles, Ledger ledger)
{
    public const string StoppedBy = "Stopped by ";

    public static int ParseFirst(string text) =>
        int.TryParse(text, out int first) && first is >= 1 and <= 1000
            ? first
            : throw new InputException($"\"{text}\" is not a number of nodes. Write a whole number from 1 to 1000.");

    public static string[] RequireSome(string[] nodes) =>
        nodes.Length > 0
            ? nodes
            : throw new InputException("The update is for no node. Name a node, or a group that has some.");

    public static string Tally(Rollouts all, Rollout rollout) =>
        string.Join(
            ", ",
            rollout
                .Nodes.CountBy(node => all.StateOf(rollout, node).StateWord)
                .Select(same => $"{same.Value} {same.Key}")
        );

    public static void Write(Rollouts all, IEnumerable<Rollout> rollouts, TableOutput output)
    {
        using IRowWriter rows = output([
            "id",
            "time_utc",
            "by",
            "nodes",
            "version",
            "bytes",
            "answers",
            "open",
            "stopped",
        ]);
        foreach (Rollout rollout in rollouts)
        {
            rows.Text(rollout.Id);
            rows.Text(rollout.TimeUtc);
            rows.Text(rollout.By);
            rows.Words(rollout.Nodes);
            rows.Text(rollout.Version);
            rows.Number(rollout.Bytes);
            rows.Text(Tally(all, rollout));
            rows.Number(all.IsOpen(rollout) ? 1 : 0);
            rows.Text(rollout.Stopped);
            rows.EndRow();
        }
    }

    public Rollout Begin(Stream file, string name, string[] nodes, int first, string by)
    {
        BundleFile bundle = BundleFile.Describe(file, name);
        bundles.Add(bundle.Hash, file);
        DateTime nowUtc = DateTime.UtcNow;
        string id = $"{nowUtc:yyyyMMdd-HHmmss}-{Random.Shared.Next(1 << 16):x4}";
        Rollout rollout = new(id, UtcTime.Iso(nowUtc), by, nodes, bundle.Hash, bundle.Bytes, bundle.Version, first);
        ledger.Append(new() { Rollout = rollout });
        return rollout;
    }

    /// <returns>Those that were open.</returns>
    public Rollout[] StopAll(string by)
    {
        Rollouts all = ledger.Refresh().Rollouts;
        Rollout[] open = [.. all.Recent.Where(all.IsOpen)];
        foreach (Rollout rollout in open)
        {
            ledger.Append(new() { RolloutStop = new(rollout.Id, $"{StoppedBy}{by}.") });
        }
        return [.. ledger.State.Rollouts.Recent.IntersectBy(open.Select(each => each.Id), each => each.Id)];
    }

    /// <summary>A bundle is stored before its roll-out is logged, so a new one stays for a day in any case.</summary>
    public void DeleteUnusedBundles(DateTime nowUtc)
    {
        Rollouts all = ledger.Refresh().Rollouts;
        bundles.DeleteAllBut(
            [.. all.Recent.Where(all.IsOpen).Select(each => each.Bundle)],
            addedBeforeUtc: nowUtc.AddDays(-1)
        );
    }
}
