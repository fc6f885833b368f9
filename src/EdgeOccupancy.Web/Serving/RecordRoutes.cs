using System.Text.Json;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Tables;
using EdgeOccupancy.Web.Reports;
using Microsoft.AspNetCore.Http;

namespace EdgeOccupancy.Web.Serving;

/// <summary>The routes that analyse one node's records, whoever stores them.</summary>
/// <param name="site">Null takes the survey from the records.</param>
/// <param name="ownParameters">Those that <paramref name="open"/> reads.</param>
internal sealed class RecordRoutes(
    Func<Query, IRecordSource> open,
    Site? site,
    string software,
    params string[] ownParameters
)
{
    public void Export(HttpContext context)
    {
        var (query, timeline, question) = Analyse(context);
        ResultRows rows = Spelling.Choice<ResultRows>(query["per"] ?? "channel");
        _ = Answer.Write(timeline, question, rows, query.Table);
    }

    public void ReportFile(HttpContext context)
    {
        var (_, timeline, question) = Analyse(context);
        ReportModel report = Report.Build(timeline, question, null, software, site);
        context.Response.ContentType = Page.ContentType;
        Page.Write(context.Response.Body, report);
    }

    /// <summary>For the page alone; null while there are no records.</summary>
    public void ReportData(HttpContext context)
    {
        var (_, timeline, question) = Analyse(context);
        ReportModel? report = timeline.IsEmpty ? null : Report.Build(timeline, question, null, software, site);
        context.Response.ContentType = "application/json";
        JsonSerializer.Serialize(context.Response.Body, report!, ReportJson.Default.ReportModel);
    }

    private (Query, Timeline, Question) Analyse(HttpContext context)
    {
        Query query = new(
            context,
            [.. ownParameters, "from", "to", "threshold", "resolution", "timezone", "levels", "split", "per", "format"]
        );
        IRecordSource store = open(query);
        var question = Question.Parse(name => query[name], site ?? store.LatestSite());
        Timeline timeline = question.Over(store.Records(question.FromUtc, question.ToUtc));
        return (query, timeline, question);
    }
}
