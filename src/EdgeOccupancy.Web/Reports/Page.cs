using System.Net;
using System.Reflection;
using System.Text;
using System.Text.Json;

namespace EdgeOccupancy.Web.Reports;

/// <summary>The one HTML file. With a report inside it stands alone; without, it asks its server.</summary>
internal static class Page
{
    public const string ContentType = "text/html; charset=utf-8";

    /// <param name="bundle">Holds main.js and main.css, where they are not the report's.</param>
    /// <param name="imagesFrom">An origin that images may be loaded from.</param>
    public static void Write(
        Stream output,
        string title,
        ReportModel? report,
        Assembly? bundle = null,
        string? imagesFrom = null
    )
    {
        void Text(string text) => output.Write(Encoding.UTF8.GetBytes(text));
        void Resource(string name)
        {
            using Stream resource = (bundle ?? typeof(Page).Assembly).GetManifestResourceStream(name)!;
            resource.CopyTo(output);
        }
        string connections = report is null ? "; connect-src 'self'" : "";
        string policy =
            "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; "
            + $"img-src data: {imagesFrom}{connections}";
        Text(
            $"""
            <!doctype html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="{policy}">
            <link rel="icon" href="data:,">
            <title>{WebUtility.HtmlEncode(title)}</title>
            <style>
            """
        );
        Resource("main.css");
        Text($"</style>\n</head>\n<body>\n{NoScript(report)}\n");
        if (report is not null)
        {
            // The serializer escapes every < and &, so no name can end the element.
            Text("<script type=\"application/json\" id=\"report\">");
            JsonSerializer.Serialize(output, report, ReportJson.Default.ReportModel);
            Text("</script>\n");
        }
        Text("<script>");
        Resource("main.js");
        Text("</script>\n</body>\n</html>\n");
    }

    public static void Write(Stream output, ReportModel report)
    {
        string title = report.Site.Name is null ? "Channel occupancy" : $"Channel occupancy: {report.Site.Name}";
        Write(output, title, report);
    }

    private static string NoScript(ReportModel? report)
    {
        IEnumerable<string> sentences = report?.Findings.Concat(report.Cautions.Select(caution => caution.Text)) ?? [];
        string paragraphs = string.Concat(sentences.Select(sentence => $"<p>{WebUtility.HtmlEncode(sentence)}</p>"));
        return $"<noscript>{paragraphs}<p>The figures and tables need JavaScript.</p></noscript>";
    }
}
