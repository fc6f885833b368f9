using System.CommandLine;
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
        var (timeline, question) = _questions.Ask(parsed, FleetReader.Open(store, parsed.GetRequiredValue(_node)));
        printer.Print(timeline, question);
        return 0;
    }
}
