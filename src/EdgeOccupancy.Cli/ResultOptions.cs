using System.CommandLine;
using EdgeOccupancy.Core.Analysis;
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
    public void Print(Timeline timeline, Question question)
    {
        using Stream stdout = Console.OpenStandardOutput();
        IEnumerable<Caution> cautions = (Format, Per) is (ResultFormat.Table, ResultRows.Channel)
            ? ChannelGraphs.Print(timeline, question.Zone)
            : Answer.Write(timeline, question, Per, columns => OpenWriter(stdout, columns));
        if (timeline.IsEmpty)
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
