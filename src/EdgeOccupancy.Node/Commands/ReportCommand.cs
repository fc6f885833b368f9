using System.CommandLine;

namespace EdgeOccupancy.Node.Commands;

internal sealed class ReportCommand : Command
{
    public ReportCommand() : base("report", "One HTML file from stored records; works while the node runs")
    {
        Option<string> output = this.Option("--out", "FILE.html", "Where to write it", required: true);
        QuestionOptions questions = new(this, ofStore: true);
        ReportOptions report = new(this);
        SetAction(parsed =>
        {
            var site = report.Config(parsed).Site;
            var (timeline, question) = questions.ReadStore(parsed, site);
            ReportOptions.Write(parsed.GetRequiredValue(output), timeline, question, report.Complaint(parsed, question.Zone), site);
        });
    }
}
