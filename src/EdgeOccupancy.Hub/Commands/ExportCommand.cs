using System.CommandLine;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.History;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.Commands;

internal sealed class ExportCommand : HubCommand
{
    private readonly Option<string> _node;
    private readonly ResultOptions _results;
    private readonly QuestionOptions _questions;

    public ExportCommand()
        : base("export", "One node's results, as `edgeocc export` gives them")
    {
        _node = this.Option("--node", "ID", "The node", required: true);
        _results = new(this, ResultFormat.Csv);
        _questions = new(this, ofStore: true);
    }

    protected override int Run(ParseResult parsed, HubConfig config)
    {
        ResultPrinter printer = _results.Parse(parsed);
        using IFleetStore store = Open(config);
        var history = NodeHistory.Open(store, new Ledger(store).Refresh().NotForgotten(parsed.GetRequiredValue(_node)));
        Question question = _questions.Parse(parsed, history.LatestSite());
        printer.Print(history, question, isLong: history.LengthOf(NodeHistory.PeriodOf(question)).TotalDays > 31);
        return 0;
    }
}
