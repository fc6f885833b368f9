using System.CommandLine;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.Complaints;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Node.Demo;
using EdgeOccupancy.Node.Hosting;
using EdgeOccupancy.Storage;
using EdgeOccupancy.Web.Serving;

namespace EdgeOccupancy.Node.Commands;

internal sealed class DemoCommand : Command
{
    private const string UsualReport = "edgeocc-demo.html";

    public DemoCommand()
        : base("demo", "A complaint at a simulated site, settled through the real pipeline; needs no radio")
    {
        Option<string> report = this.Option(
            "--report",
            "FILE.html",
            $"Where to write the report (default: {UsualReport})"
        );
        Option<string> data = this.Option("--data", "DIR", "Keep the records here, to try export and report on them");
        Option<bool> serve = this.Switch("--serve", "Go on measuring, and serve the node's page until Ctrl-C");
        Option<string> listen = this.Option("--listen", "127.0.0.1:8073", "Where to serve it, on loopback");
        SetAction(parsed =>
        {
            WebSettings? web = parsed.Get(listen, text => new WebSettings(WebSettings.ParseListen(text), null));
            if (web is null && parsed.GetValue(serve))
            {
                web = new(WebSettings.Usual, null);
            }
            return Run(parsed.GetValue(data), parsed.GetValue(report) ?? UsualReport, web);
        });
    }

    private static void Tell(Complaint complaint, string answer)
    {
        Screen.Line("");
        Screen.Line(DemoStory.Telling(complaint));
        Screen.Line("");
        Screen.Line(answer);
    }

    private static int Run(string? kept, string reportPath, WebSettings? web)
    {
        if (kept is not null && new StoreDirectory(kept).HoldsStore)
        {
            throw new InputException(
                $"{kept} already holds records, and simulated ones must not mix with them. Name a new directory."
            );
        }
        string directory = kept ?? Directory.CreateTempSubdirectory("edgeocc-demo-").FullName;
        try
        {
            DateTime end = web is null ? DateTime.UtcNow.Date : UtcTime.Floor(DateTime.UtcNow, DemoSite.IntervalS);
            Screen.WithProgress("Simulating two days of radio traffic", progress =>
                DemoSite.Fill(directory, end, progress)
            );
            Question question = new(TimeZoneInfo.Utc) { Assignments = DemoStory.Assignments };
            Timeline timeline = question.Over(new StoreReader(directory, Screen.Warn).Records());
            _ = ChannelGraphs.Print(timeline, question.Zone);
            if (web is null)
            {
                Complaint complaint = DemoSite.ComplaintBefore(end);
                ReportOptions.Write(reportPath, timeline, question, complaint, tellAnswer: answer =>
                    Tell(complaint, answer)
                );
                return 0;
            }
            return NodeHost.Run(DemoSite.Config(directory) with { Web = web }, duration: null);
        }
        finally
        {
            if (kept is null)
            {
                Directory.Delete(directory, recursive: true);
            }
        }
    }
}
