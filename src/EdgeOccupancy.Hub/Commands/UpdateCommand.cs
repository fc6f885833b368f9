using System.CommandLine;
using System.Diagnostics;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Hub.Updating;
using EdgeOccupancy.Messaging.Updates;

namespace EdgeOccupancy.Hub.Commands;

internal sealed class UpdateCommand : HubCommand
{
    private readonly Argument<string?> _bundle = new("BUNDLE")
    {
        Description = "From `make bundle`. Without it, this shows how the last update stands",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<string[]> _nodes;
    private readonly Option<string> _group;
    private readonly Option<string> _first;
    private readonly Option<string> _wait;
    private readonly Option<bool> _stop;

    public UpdateCommand()
        : base("update", "Send a signed system update to nodes")
    {
        Add(_bundle);
        _nodes = this.Repeatable("--node", "ID", "A node; may be repeated");
        _group = this.Option("--group", "NAME", $"A [[group]] of the configuration, or {Groups.All}");
        _first = this.Option("--first", $"{Rollout.UsualFirst}", "So many nodes must succeed before the others get it");
        _wait = this.Option("--wait", "5s", "How long to wait for the outcome");
        _stop = this.Switch("--stop", "Stop the updates that are under way");
    }

    protected override int Run(ParseResult parsed, HubConfig config)
    {
        string? path = parsed.GetValue(_bundle);
        bool namesNodes = parsed.GetValue(_group) is not null || parsed.GetValue(_nodes) is [_, ..];
        if (parsed.GetValue(_stop) && (path is not null || namesNodes))
        {
            throw new InputException("--stop ends every update that is under way. Give it no bundle, node or group.");
        }
        if (path is null && namesNodes)
        {
            throw new InputException("Name the bundle, like: edgeocc-hub update edgeocc-VERSION.raucb --group north");
        }
        TimeSpan wait = parsed.Value(_wait, Quantity.ParseDuration) ?? TimeSpan.FromSeconds(path is null ? 0 : 5);
        using IFleetStore store = Open(config);
        Ledger ledger = new(store);
        Updates updates = new(store.Bundles, ledger);
        if (parsed.GetValue(_stop))
        {
            int stopped = updates.StopAll(Who).Length;
            Screen.Line($"Stopped {Quantity.Count(stopped, "update")}. A node that has installed one still tries it.");
            return 0;
        }
        Rollout? rollout = path is null
            ? ledger.Refresh().Rollouts.Recent.LastOrDefault()
            : Begin(parsed, config, ledger, updates);
        if (rollout is null)
        {
            Screen.Line("No update has been sent. Name a bundle and its nodes to send one.");
            return 0;
        }
        return Show(ledger, rollout.Id, wait);
    }

    private static int Show(Ledger ledger, string id, TimeSpan wait)
    {
        (Rollout Rollout, UpdateStatePayload[] Answers) Read()
        {
            Rollouts all = ledger.Refresh().Rollouts;
            Rollout current = all.Recent.Single(each => each.Id == id);
            return (current, Array.ConvertAll(current.Nodes, node => all.StateOf(current, node)));
        }
        static bool IsUnderWay(UpdateStatePayload answer) => answer.State.IsUnderWay();
        var waited = Stopwatch.StartNew();
        while (waited.Elapsed < wait && Read().Answers.Any(IsUnderWay))
        {
            Thread.Sleep(200);
        }
        var (rollout, answers) = Read();
        Screen.Table(
            ["node", "version", "state", "reason"],
            rollout.Nodes.Zip(answers, (node, answer) =>
                new[] { node, rollout.Version ?? "", answer.StateWord, answer.Reason ?? "" }
            )
        );
        if (rollout.Stopped is not null)
        {
            Screen.Note($"No further node gets this update. {rollout.Stopped}");
        }
        else if (answers.Any(IsUnderWay))
        {
            Screen.Note(
                "The running hub goes on with it. A node that is waiting is offline, or comes after the first ones. "
                    + "`edgeocc-hub update` shows how it stands."
            );
        }
        return answers.Any(answer => answer.State.HasFailed()) ? 2 : 0;
    }

    private Rollout Begin(ParseResult parsed, HubConfig config, Ledger ledger, Updates updates)
    {
        string path = parsed.GetValue(_bundle)!;
        int first = parsed.Value(_first, Updates.ParseFirst) ?? Rollout.UsualFirst;
        string[] nodes = Updates.RequireSome(
            config.Groups.Choose(ledger.KnownNodes(), parsed.GetValue(_nodes) ?? [], parsed.GetValue(_group))
        );
        if (!File.Exists(path))
        {
            throw new InputException($"There is no file {path}. `make bundle` puts bundles in artifacts/bundles.");
        }
        using FileStream file = File.OpenRead(path);
        return updates.Begin(file, path, nodes, first, Who);
    }
}
