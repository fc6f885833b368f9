using System.CommandLine;

namespace EdgeOccupancy.Node.Commands;

internal sealed class ExportCommand : Command
{
    public ExportCommand() : base("export", "Results from stored records; works while the node runs")
    {
        ResultOptions results = new(this, ResultFormat.Csv);
        QuestionOptions questions = new(this, ofStore: true);
        SetAction(parsed =>
        {
            ResultPrinter printer = results.Parse(parsed);
            var (timeline, question) = questions.ReadStore(parsed);
            printer.Print(timeline, question);
        });
    }
}
