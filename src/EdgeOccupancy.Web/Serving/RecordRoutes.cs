using System.Text.Json;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.Complaints;
using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Core.Timing;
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
    private static readonly string[] Parameters =
    [
        "from",
        "to",
        "threshold",
        "resolution",
        "timezone",
        "levels",
        "split",
        "per",
        "format",
    ];

    private static readonly string[] ReportParameters = [.. Parameters, "channel", "complaint"];

    public void Export(HttpContext context)
    {
        var (query, store, question) = Ask(context, Parameters);
        ResultRows rows = Spelling.Choice<ResultRows>(query["per"] ?? "channel");
        if (!Answer.TryWriteTrend(store, question, rows, query.Table))
        {
            _ = Answer.Write(question.Over(store, Answer.DetailFor(question, rows)), question, rows, query.Table);
        }
    }

    public void ReportFile(HttpContext context)
    {
        var (query, timeline, question) = Analyse(context);
        ReportModel report = Build(query, timeline, question);
        context.Response.ContentType = Page.ContentType;
        Page.Write(context.Response.Body, report);
    }

    /// <summary>For the page alone; null while there are no records.</summary>
    public void ReportData(HttpContext context)
    {
        var (query, timeline, question) = Analyse(context);
        ReportModel? report = timeline.IsEmpty ? null : Build(query, timeline, question);
        context.Response.ContentType = "application/json";
        JsonSerializer.Serialize(context.Response.Body, report!, ReportJson.Default.ReportModel);
    }

    private static Complaint? ComplaintIn(Query query, TimeZoneInfo zone)
    {
        string[] texts = query["complaint"]?.Split(',') ?? [];
        Period[] periods = Array.ConvertAll(texts, text => Complaint.ParsePeriod(text, zone));
        if (query["channel"] is { } channel)
        {
            return new((long)Math.Round(Quantity.ParseRadioHz(channel)), periods);
        }
        if (periods.Length > 0)
        {
            throw new InputException("A complaint needs the channel complained of. Add it like channel=446.03125M.");
        }
        return null;
    }

    private ReportModel Build(Query query, Timeline timeline, Question question)
    {
        ReportModel report = Report.Build(timeline, question, ComplaintIn(query, question.Zone), software, site);
        return report with { IsServed = true };
    }

    private (Query, Timeline, Question) Analyse(HttpContext context)
    {
        var (query, store, question) = Ask(context, ReportParameters);
        bool needsIntervals = query["channel"] is not null || question.ResolutionS % RollUp.HourS > 0;
        return (query, question.Over(store, needsIntervals ? Detail.Intervals : Detail.Overview), question);
    }

    private (Query, IRecordSource, Question) Ask(HttpContext context, string[] parameters)
    {
        Query query = new(context, [.. ownParameters, .. parameters]);
        IRecordSource store = open(query);
        return (query, store, Question.Parse(name => query[name], site ?? store.LatestSite()));
    }
}
