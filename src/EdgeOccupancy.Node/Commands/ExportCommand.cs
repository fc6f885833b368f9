using System.CommandLine;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Node.Commands;

internal sealed class ExportCommand : Command
{
    public ExportCommand()
        : base("export", "Results from stored records; works while the node runs")
    {
        Option<string> data = this.Option("--data", "DIR", "The node's data_dir", required: true);
        ResultOptions results = new(this, ResultFormat.Csv);
        QuestionOptions questions = new(this, ofStore: true);
        SetAction(parsed =>
        {
            ResultPrinter printer = results.Parse(parsed);
            var (timeline, question) = questions.Ask(
                parsed,
                new StoreReader(parsed.GetRequiredValue(data), Screen.Warn)
            );
            printer.Print(timeline, question);
        });
    }
}
