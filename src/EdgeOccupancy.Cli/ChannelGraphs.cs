using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Cli;

/// <summary>The channel table, with a textual graph of each channel over time (SM.1793 2.9.1).</summary>
internal static class ChannelGraphs
{
    private const int MostRows = 100;
    private const int BusiestRows = 40;
    private const int OtherColumnsWidth = 63;
    private const string Bars = "\u2581\u2582\u2583\u2584\u2585\u2586\u2587\u2588";
    private const char Least = '\u00B7';
    private const char Gap = '?';

    /// <returns>The cautions that go with the table.</returns>
    public static IEnumerable<Caution> Print(Timeline timeline, TimeZoneInfo zone)
    {
        if (timeline.IsEmpty)
        {
            return [];
        }
        Circumstances seen = new();
        Summary summary = new(timeline, zone, seen.Add);
        ChannelSummary[] shown = ChannelsToShow(summary);
        int graphWidth = Math.Clamp(Screen.Width - OtherColumnsWidth, 12, 48);
        var (graphs, stepS) = Graphs(timeline, shown, graphWidth);
        string unit = shown[0].Channel.LevelUnit;
        Screen.Line(
            $"{Quantity.Count(summary.Channels.Count, "channel")}, "
                + $"{UtcTime.Iso(summary.StartUtc)} to {UtcTime.Iso(summary.EndUtc)} "
                + $"({Quantity.Duration(summary.DurationS)})"
        );
        string thresholds = summary.Channels.Any(each => each.Flags.HasFlag(Quality.MixedThreshold))
            ? seen.ThresholdRules(summary)
            : $"{Range(summary, total => total.ThresholdDb, db => $"{db:0.#}")} {unit}";
        string revisits = Range(summary, total => total.RevisitS, Quantity.Duration);
        Screen.Line($"Threshold {thresholds}, revisit time {revisits}\n");
        Screen.Table(
            ["MHz", "name", "busy %", "own %", "busy hour %", $"max {unit}", "over time"],
            shown.Zip(graphs, Row)
        );
        Screen.Line(
            $"Each mark is {Quantity.Duration(stepS)}:  {Least} under {Usage.LeastPct} %  "
                + $"{Bars} up to 100 % busy  {Gap} not observed"
        );
        if (shown.Length < summary.Channels.Count)
        {
            Screen.Line($"These are the {shown.Length} busiest. For every channel use --format csv.");
        }
        return Cautions.For(timeline, summary, seen, []);
    }

    private static ChannelSummary[] ChannelsToShow(Summary summary)
    {
        if (summary.Channels.Count <= MostRows)
        {
            return [.. summary.Channels];
        }
        var busiest = summary
            .Channels.OrderByDescending(each => each.Total.UsePct)
            .ThenByDescending(each => each.Total.LevelMaxDb)
            .Take(BusiestRows);
        return [.. busiest.OrderBy(each => each.Channel.FrequencyHz)];
    }

    private static string[] Row(ChannelSummary summary, char[] graph) =>
        [
            $"{summary.Channel.FrequencyHz / 1e6:0.00000}",
            summary.Channel.Name,
            Figure(summary.Total.Occupancy.Percent),
            Figure(summary.Total.OwnPct),
            Figure(summary.BusyHour.Occupancy.Percent),
            Figure(summary.Total.LevelMaxDb),
            new(graph),
        ];

    private static (char[][] Graphs, int StepS) Graphs(Timeline timeline, ChannelSummary[] channels, int width)
    {
        double lengthS = (timeline.EndUtc - timeline.StartUtc).TotalSeconds;
        int stepS = timeline.StepS * (int)Math.Ceiling(lengthS / width / timeline.StepS);
        int marks = (int)Math.Ceiling(lengthS / stepS);
        char[][] graphs = [.. channels.Select(_ => new string(Gap, marks).ToCharArray())];
        var sums = new Occupancy[channels.Length, marks];
        foreach (Slice slice in timeline.Slices())
        {
            double elapsedS = (slice.StartUtc - timeline.StartUtc).TotalSeconds;
            int mark = Math.Clamp((int)(elapsedS / stepS), 0, marks - 1);
            for (int row = 0; row < channels.Length; row++)
            {
                sums[row, mark] += slice.Cells[channels[row].Channel.Index].Occupancy;
                graphs[row][mark] = SymbolFor(sums[row, mark].Percent);
            }
        }
        return (graphs, stepS);
    }

    private static char SymbolFor(double busyPct) =>
        busyPct switch
        {
            double.NaN => Gap,
            < Usage.LeastPct => Least,
            _ => Bars[Math.Min(Bars.Length - 1, (int)(busyPct / 100 * Bars.Length))],
        };

    private static string Figure(double value) => double.IsNaN(value) ? "-" : $"{value:0.0}";

    private static string Range(Summary summary, Func<Tally, double> figure, Func<double, string> format)
    {
        double[] known = [.. summary.Channels.Select(each => figure(each.Total)).Where(double.IsFinite)];
        if (known.Length == 0)
        {
            return "unknown";
        }
        string lowest = format(known.Min());
        string highest = format(known.Max());
        return lowest == highest ? lowest : $"{lowest} to {highest}";
    }
}
