using System.Net;
using System.Text;
using System.Text.Json;
using EdgeOccupancy.Web.Reports;
using Microsoft.AspNetCore.Http;

namespace EdgeOccupancy.Web.Serving;

/// <summary>Answers with an error: as a page for a person, and as JSON for a program.</summary>
internal static class ErrorAnswer
{
    /// <summary>A browser answers this challenge with no dialog of its own.</summary>
    public const string QuietChallenge = "Bearer realm=\"edgeocc\"";

    /// <summary>Some HTTP libraries ask for HTML by default, so the routes for programs never give it.</summary>
    public static bool OpensPage(HttpRequest request) =>
        request.Method == "GET"
        && !request.Path.StartsWithSegments("/api", StringComparison.Ordinal)
        && request.Headers.Accept.ToString().Contains("text/html", StringComparison.Ordinal);

    public static void Send(HttpContext context, int status, string message)
    {
        HttpResponse response = context.Response;
        response.StatusCode = status;
        if (status == StatusCodes.Status401Unauthorized && response.Headers.WWWAuthenticate.Count == 0)
        {
            response.Headers.WWWAuthenticate = "Basic realm=\"edgeocc\", charset=\"UTF-8\"";
        }
        response.Headers.Remove("Content-Disposition");
        bool isForPerson = OpensPage(context.Request);
        response.ContentType = isForPerson ? Page.ContentType : "application/json";
        string text = isForPerson ? AsPage(status, message) : $"{{\"error\":\"{JsonEncodedText.Encode(message)}\"}}\n";
        response.Body.Write(Encoding.UTF8.GetBytes(text));
    }

    private static string AsPage(int status, string message)
    {
        var (title, link) =
            status == StatusCodes.Status401Unauthorized
                ? ("You are not logged in", "<a href=\"\">Log in</a>")
                : ("This page cannot be shown", "Go back to correct it, or <a href=\"/\">open the first page</a>.");
        return $"""
            <!doctype html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy"
              content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
            <link rel="icon" href="data:,">
            <title>{title}</title>
            </head>
            <body style="max-width: 40em; margin: 10vh auto; padding: 0 20px; font: 16px/1.5 system-ui, sans-serif">
            <h1>{title}</h1>
            <p style="overflow-wrap: anywhere">{WebUtility.HtmlEncode(message)}</p>
            <p>{link}</p>
            </body>
            </html>

            """;
    }
}
