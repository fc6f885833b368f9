using System.CommandLine;
using System.Diagnostics;
using EdgeOccupancy.Formats.Input;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.Commands;

internal sealed class PlanCommand : HubCommand
{
    private readonly Argument<string> _file = new("FILE")
    {
        Description = "TOML with any of [[band]], [measurement], [schedule], and gain_db under [receiver]",
    };
    private readonly Option<string[]> _nodes;
    private readonly Option<string> _group;
    private readonly Option<string> _wait;

    public PlanCommand()
        : base("plan", "Change what nodes measure")
    {
        Add(_file);
        _nodes = this.Repeatable("--node", "ID", "A node; may be repeated");
        _group = this.Option("--group", "NAME", $"A [[group]] of the configuration, or {Groups.All}");
        _wait = this.Option("--wait", "5s", "How long to wait for the nodes' answers");
    }

    protected override int Run(ParseResult parsed, HubConfig config)
    {
        string path = parsed.GetRequiredValue(_file);
        string toml = TextFile.Read(path, Screen.Warn);
        TimeSpan wait = parsed.Value(_wait, Quantity.ParseDuration) ?? TimeSpan.FromSeconds(5);
        using IFleetStore store = Open(config);
        Ledger ledger = new(store);
        string[] nodes = config.Groups.Choose(
            ledger.KnownNodes(),
            parsed.GetValue(_nodes) ?? [],
            parsed.GetValue(_group)
        );
        PlanChange plan = ledger.Want(path, toml, nodes, Who);
        PlanStatePayload[] Answers()
        {
            FleetState state = ledger.Refresh();
            return Array.ConvertAll(plan.Nodes, node => state.AnswerOf(node)!);
        }
        var waited = Stopwatch.StartNew();
        while (waited.Elapsed < wait && Answers().Any(answer => answer.State.AwaitsOutcome()))
        {
            Thread.Sleep(200);
        }
        PlanStatePayload[] answers = Answers();
        Screen.Table(
            ["node", "plan", "state", "reason"],
            plan.Nodes.Zip(answers, (node, answer) =>
                new[] { node, answer.Version, answer.StateWord, answer.Reason ?? "" }
            )
        );
        if (answers.Any(answer => answer.State.AwaitsTrial()))
        {
            Screen.Note(
                "A node that has not answered gets the plan when it and the hub are both online. "
                    + "One that is pending applies it when its interval ends."
            );
        }
        return answers.Any(answer => answer.State.HasFailed()) ? 2 : 0;
    }
}
