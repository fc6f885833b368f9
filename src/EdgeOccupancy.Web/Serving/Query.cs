using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Tables;
using Microsoft.AspNetCore.Http;

namespace EdgeOccupancy.Web.Serving;

/// <summary>
/// A request's parameters. One that is unknown is refused, since passing over it would answer another question.
/// </summary>
internal sealed class Query(HttpContext context, params string[] known)
{
    private readonly IQueryCollection _given = RefuseUnknown(context.Request.Query, known);

    private enum Format
    {
        Json,
        Csv,
    }

    public string? this[string name] => _given[name].ToString() is { Length: > 0 } text ? text : null;

    /// <summary>Starts the answer as a table, in the format that was asked for.</summary>
    public IRowWriter Table(string[] columns)
    {
        bool csv = Spelling.Choice<Format>(this["format"] ?? "json") == Format.Csv;
        context.Response.ContentType = csv ? "text/csv; charset=utf-8" : "application/json";
        return csv
            ? new CsvRowWriter(context.Response.Body, columns)
            : new JsonRowWriter(context.Response.Body, columns);
    }

    private static IQueryCollection RefuseUnknown(IQueryCollection given, string[] known)
    {
        string? unknown = given.Keys.FirstOrDefault(name => !known.Contains(name));
        if (unknown is not null)
        {
            throw new InputException(
                $"There is no parameter \"{unknown}\". The parameters are {string.Join(", ", known)}."
            );
        }
        return given;
    }
}
