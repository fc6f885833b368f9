using System.Text.Json;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Tables;
using EdgeOccupancy.Web.Reports;
using Microsoft.AspNetCore.Http;

namespace EdgeOccupancy.Web.Serving;

/// <summary>The routes that analyse stored records, whoever stores them.</summary>
/// <param name="records">Those that start within the period, in order of time.</param>
internal sealed class RecordRoutes(Func<DateTime?, DateTime?, IEnumerable<PackedRecord>> records, Site site, string software)
{
    private static readonly string[] Parameters = ["from", "to", "threshold", "resolution", "timezone", "levels", "split", "per", "format"];

    /// <summary>One analysis at a time, so that visitors can take neither a small board's memory nor all its cores.</summary>
    private readonly Lock _turn = new();

    private enum Format
    {
        Json,
        Csv,
    }

    public void Export(HttpContext context) => Analyse(context, (timeline, question) =>
    {
        ResultRows per = Spelling.Choice<ResultRows>(Parameter(context, "per") ?? "channel");
        bool csv = Spelling.Choice<Format>(Parameter(context, "format") ?? "json") == Format.Csv;
        context.Response.ContentType = csv ? "text/csv; charset=utf-8" : "application/json";
        _ = Answer.Write(timeline, question, per, columns => csv ? new CsvRowWriter(context.Response.Body, columns) : new JsonRowWriter(context.Response.Body, columns));
    });

    public void ReportFile(HttpContext context) => Analyse(context, (timeline, question) =>
    {
        ReportModel report = Report.Build(timeline, question, null, software, site);
        context.Response.ContentType = "text/html; charset=utf-8";
        Page.Write(context.Response.Body, report);
    });

    /// <summary>For the page alone; null while there are no records.</summary>
    public void ReportData(HttpContext context) => Analyse(context, (timeline, question) =>
    {
        ReportModel? report = timeline.IsEmpty ? null : Report.Build(timeline, question, null, software, site);
        context.Response.ContentType = "application/json";
        JsonSerializer.Serialize(context.Response.Body, report!, ReportJson.Default.ReportModel);
    });

    private static string? Parameter(HttpContext context, string name) => context.Request.Query[name].ToString() is { Length: > 0 } text ? text : null;

    private void Analyse(HttpContext context, Action<Timeline, Question> answer)
    {
        if (context.Request.Query.Keys.FirstOrDefault(name => !Parameters.Contains(name)) is { } unknown)
        {
            throw new InputException($"There is no parameter \"{unknown}\". The parameters are {string.Join(", ", Parameters)}.");
        }
        var question = Question.Parse(name => Parameter(context, name), site);
        lock (_turn)
        {
            context.RequestAborted.ThrowIfCancellationRequested();
            answer(question.Over(records(question.FromUtc, question.ToUtc)), question);
        }
        // Gives the memory of a long analysis back to the system at once.
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }
}
