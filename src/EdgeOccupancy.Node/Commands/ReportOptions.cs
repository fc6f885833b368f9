using System.CommandLine;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.Complaints;
using EdgeOccupancy.Core.Calibrating;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Web.Reports;

namespace EdgeOccupancy.Node.Commands;

/// <summary>What only a report can show.</summary>
internal sealed class ReportOptions(Command command)
{
    private readonly Option<string> _channel = command.Option(
        "--channel",
        "HZ",
        "Report: the channel to show in detail, like 446.03125M"
    );
    private readonly Option<string[]> _complaints = command.Repeatable(
        "--complaint",
        "FROM/TO",
        "Report: a time complained of on that channel, like 2026-03-01T14:00/90m"
    );
    private readonly Option<string> _config = command.Option(
        "--config",
        "FILE",
        "Take the site survey from its [site] table; analyze also applies its [calibration]"
    );

    /// <param name="tellAnswer">Gets the answer to the complaint, which otherwise goes to standard error.</param>
    public static void Write(
        string path,
        Timeline timeline,
        Question question,
        Complaint? complaint = null,
        Site? site = null,
        Action<string>? tellAnswer = null
    )
    {
        OutputFile.RequireReplaceable(path, "<!doctype html");
        VerdictModel? verdict = null;
        Caution? replacedSite = null;
        Screen.WithProgress("Writing the report", progress =>
        {
            timeline.Progress = share => progress(share);
            ReportModel report = Report.Build(timeline, question, complaint, Product.Software, site);
            OutputFile.Write(path, file => Page.Write(file, report));
            timeline.Progress = null;
            verdict = report.Verdict;
            replacedSite = Array.Find(report.Cautions, each => each.Key == StatedSite.Replaced);
        });
        if (replacedSite is not null)
        {
            Screen.Warn(replacedSite.Text);
        }
        Screen.Note($"Wrote the report to {path}. Open it in a browser.");
        if (verdict is not null)
        {
            (tellAnswer ?? Screen.Note)(verdict.Answer);
        }
    }

    public (Site? Site, Calibration Calibration) Config(ParseResult parsed) =>
        parsed.GetValue(_config) is { } path ? NodeConfig.ReadForFiles(path, Screen.Warn) : (null, Calibration.None);

    public Complaint? Complaint(ParseResult parsed, TimeZoneInfo zone)
    {
        var periods = parsed.All(_complaints, text => Core.Analysis.Complaints.Complaint.ParsePeriod(text, zone));
        if (parsed.Value(_channel, Quantity.ParseRadioHz) is { } hz)
        {
            return new((long)Math.Round(hz), periods);
        }
        if (periods.Length > 0)
        {
            throw new InputException("--complaint needs the channel complained of. Add it like --channel 446.03125M.");
        }
        return null;
    }
}
