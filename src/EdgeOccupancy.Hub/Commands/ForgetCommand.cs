using System.CommandLine;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.Commands;

internal sealed class ForgetCommand : HubCommand
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(60);

    private readonly Argument<string> _node = new("NODE") { Description = "The node's id" };
    private readonly Option<bool> _yes;

    public ForgetCommand()
        : base("forget", "Remove a retired node, with its records and alerts")
    {
        Add(_node);
        _yes = this.Switch("--yes", "Do it. Without this, it only says what would go");
    }

    protected override int Run(ParseResult parsed, HubConfig config)
    {
        string node = Topics.ParseNodeId(parsed.GetRequiredValue(_node));
        using IFleetStore store = Open(config);
        Ledger ledger = new(store);
        Holding? holding = store.HoldingOf(node);
        bool isForgotten = ledger.Refresh().Forgotten.Contains(node);
        if (!isForgotten)
        {
            config.Groups.Choose(ledger.KnownNodes(), [node], group: null);
        }
        string data = Describe(node, holding, ledger.State);
        if (!parsed.GetValue(_yes))
        {
            Screen.Line($"This would remove {data}. That cannot be undone. Add --yes to do it.");
            return 0;
        }
        // From this line on the node is out of every answer, whether its files are gone yet or not.
        if (!isForgotten)
        {
            ledger.Append(new() { Forgotten = node, By = Who });
        }
        Screen.Line(Delete(config, node) ? $"Removed {data}." : $"The running hub will remove {data}.");
        Screen.Line(
            $"""
            The hub now passes over all that it sends. To revoke its login at the broker:
              mosquitto_passwd -D /etc/mosquitto/passwd {node}
            Then delete the block "user {node}" from /etc/mosquitto/acl, and run: systemctl reload mosquitto
            """
        );
        return 0;
    }

    private static string Describe(string node, Holding? holding, FleetState state)
    {
        string entries = Quantity.Count(holding?.Ranges.Sum(range => range.Count()) ?? 0, "record");
        string period = holding is { FirstUtc: { } first, LastUtc: { } last }
            ? $" from {first:yyyy-MM-dd} to {last:yyyy-MM-dd}"
            : "";
        int alerts = state.RecentAlerts.Concat(state.RaisedAt(node)).Distinct().Count(alert => alert.Node == node);
        return $"{node}: its {entries}{period}, their roll-ups, {Quantity.Count(alerts, "alert")} and its plan";
    }

    /// <returns>False when the running hub has not got to it yet.</returns>
    private static bool Delete(HubConfig config, string node)
    {
        var waited = System.Diagnostics.Stopwatch.StartNew();
        while (waited.Elapsed < LongestWait)
        {
            using IFleetStore? writable = TryOpenForWriting(config);
            writable?.Forget(node);
            using IFleetStore store = Open(config);
            if (writable is not null || store.HoldingOf(node) is null)
            {
                return true;
            }
            Thread.Sleep(500);
        }
        return false;
    }
}
