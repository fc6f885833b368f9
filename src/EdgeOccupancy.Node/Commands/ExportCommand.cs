using System.CommandLine;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Node.Terminal;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Node.Commands;

internal sealed class ExportCommand : Command
{
    public ExportCommand() : base("export", "Results from stored records; works while the node runs")
    {
        Option<string> data = this.Option("--data", "DIR", "The node's data_dir", required: true);
        ResultOptions results = new(this, ResultFormat.Csv);
        Option<string> resolution = this.Option("--resolution", "60m", "The length of a row: any multiple of the stored interval");
        Option<string> threshold = this.Option("--threshold", "DB", "Judge again at this whole-dB level");
        Option<string> from = this.Option("--from", "TIME", "Intervals that start at or after this, like 2026-03-01");
        Option<string> to = this.Option("--to", "TIME", "Intervals that start before this");
        SetAction(parsed =>
        {
            ResultPrinter printer = results.Parse(parsed);
            DateTime? Time(Option<string> option) => parsed.Value(option, text => UtcTime.Parse(text, TimeZoneInfo.Utc));
            int? thresholdDb = parsed.Value(threshold, text => Quantity.ParseNumber(text, -199, 180) is var db && double.IsInteger(db) ? (int)db : throw new InputException("Use a whole dB."));
            Timeline timeline = new(new StoreReader(parsed.GetRequiredValue(data), Screen.Warn).Records(Time(from), Time(to)), thresholdDb);
            printer.Print(timeline, TimeZoneInfo.Utc, (int?)parsed.Value(resolution, Quantity.ParseDuration)?.TotalSeconds);
        });
    }
}
