using System.CommandLine;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Formats.Tables;

namespace EdgeOccupancy.Cli;

internal enum ResultFormat
{
    Table,
    Csv,
    Json,
}

/// <summary>How analyze and export print their results.</summary>
internal sealed class ResultOptions(Command command, ResultFormat usual)
{
    private readonly Option<string> _format = command.Option(
        "--format",
        "table|csv|json",
        $"How to print the results (default: {usual.ToString().ToLowerInvariant()})"
    );
    private readonly Option<string> _per = command.Option(
        "--per",
        "ROW",
        $"What one row is: {RowNames} (default: channel)"
    );

    private static string RowNames => string.Join(", ", Enum.GetNames<ResultRows>()).ToLowerInvariant();

    public ResultPrinter Parse(ParseResult parsed) =>
        new(parsed.Choice<ResultFormat>(_format) ?? usual, parsed.Choice<ResultRows>(_per) ?? ResultRows.Channel);
}

internal sealed record ResultPrinter(ResultFormat Format, ResultRows Per)
{
    /// <summary>A trend over more than a month is worth more than its cautions, which would take minutes.</summary>
    public void Print(IRecordSource store, Question question, bool isLong)
    {
        using Stream stdout = Console.OpenStandardOutput();
        if (isLong && Answer.TryWriteTrend(store, question, Per, columns => OpenWriter(stdout, columns)))
        {
            Screen.Tell(
                "This is from roll-ups, which give the same figures but no cautions. For those, use --per channel."
            );
            return;
        }
        Print(question.Over(store, Answer.DetailFor(question, Per)), question);
    }

    public void Print(Timeline timeline, Question question)
    {
        using Stream stdout = Console.OpenStandardOutput();
        IEnumerable<Caution> cautions = (Format, Per) is (ResultFormat.Table, ResultRows.Channel)
            ? ChannelGraphs.Print(timeline, question.Zone)
            : Answer.Write(timeline, question, Per, columns => OpenWriter(stdout, columns));
        if (timeline.IsEmpty && timeline.ExpiredBeforeUtc is not null)
        {
            Screen.Warn("The records of this period have expired. Its hours are left: add --resolution 60m.");
        }
        else if (timeline.IsEmpty)
        {
            Screen.Warn("There are no records in this period. A node stores its first when an interval ends.");
        }
        foreach (Caution caution in cautions.Where(caution => caution.Distorts))
        {
            Screen.Note($"note: {caution.Text}");
        }
    }

    private IRowWriter OpenWriter(Stream stdout, string[] columns) =>
        Format switch
        {
            ResultFormat.Csv => new CsvRowWriter(stdout, columns),
            ResultFormat.Json => new JsonRowWriter(stdout, columns),
            _ => new TerminalRowWriter(columns),
        };
}
