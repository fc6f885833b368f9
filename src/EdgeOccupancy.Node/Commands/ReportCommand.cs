using System.CommandLine;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Node.Commands;

internal sealed class ReportCommand : Command
{
    public ReportCommand()
        : base("report", "One HTML file from stored records; works while the node runs")
    {
        Option<string> output = this.Option("--out", "FILE.html", "Where to write it", required: true);
        Option<string> data = this.Option("--data", "DIR", "The node's data_dir", required: true);
        QuestionOptions questions = new(this, ofStore: true);
        ReportOptions report = new(this);
        SetAction(parsed =>
        {
            var site = report.Config(parsed).Site;
            var (timeline, question) = questions.Ask(
                parsed,
                new StoreReader(parsed.GetRequiredValue(data), Screen.Warn),
                site
            );
            ReportOptions.Write(
                parsed.GetRequiredValue(output),
                timeline,
                question,
                report.Complaint(parsed, question.Zone),
                site
            );
        });
    }
}
