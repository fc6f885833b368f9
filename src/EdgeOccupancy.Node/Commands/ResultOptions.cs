using System.CommandLine;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Formats.Tables;
using EdgeOccupancy.Node.Terminal;

namespace EdgeOccupancy.Node.Commands;

internal enum ResultFormat
{
    Table,
    Csv,
    Json,
}

internal enum ResultRows
{
    Channel,
    Interval,
}

/// <summary>How analyze and export print their results.</summary>
internal sealed class ResultOptions(Command command, ResultFormat usual)
{
    private readonly Option<string> _format = command.Option("--format", "table|csv|json", $"How to print the results (default: {usual.ToString().ToLowerInvariant()})");
    private readonly Option<string> _per = command.Option("--per", "channel|interval", "What one row is (default: channel)");

    public ResultPrinter Parse(ParseResult parsed) => new(parsed.Choice<ResultFormat>(_format) ?? usual, parsed.Choice<ResultRows>(_per) ?? ResultRows.Channel);
}

internal sealed record ResultPrinter(ResultFormat Format, ResultRows Per)
{
    public void Print(Timeline timeline, TimeZoneInfo zone, int? resolutionS = null)
    {
        using Stream stdout = Console.OpenStandardOutput();
        TableOutput output = columns => Format switch
        {
            ResultFormat.Csv => new CsvRowWriter(stdout, columns),
            ResultFormat.Json => new JsonRowWriter(stdout, columns),
            _ => new TerminalRowWriter(columns),
        };
        if (Per == ResultRows.Interval)
        {
            ResultTables.PerInterval(timeline, resolutionS ?? timeline.StepS, output);
        }
        else if (Format == ResultFormat.Table)
        {
            ChannelGraphs.Print(timeline, zone);
        }
        else
        {
            ResultTables.PerChannel(new(timeline, zone), output);
        }
    }
}
