using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Cli;

/// <summary>The channel table, with a textual graph of each channel over time (SM.1793 2.9.1).</summary>
internal static class ChannelGraphs
{
    private const int MostRows = 100;
    private const int BusiestRows = 40;
    private const int OtherColumnsWidth = 56;
    private const string Bars = "\u2581\u2582\u2583\u2584\u2585\u2586\u2587\u2588";
    private const char Idle = '\u00B7';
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
        ChannelSummary[] shown =
            summary.Channels.Count <= MostRows
                ? [.. summary.Channels]
                :
                [
                    .. summary
                        .Channels.OrderByDescending(each => each.Total.Occupancy.Percent)
                        .ThenByDescending(each => each.Total.LevelMaxDb)
                        .Take(BusiestRows)
                        .OrderBy(each => each.Channel.FrequencyHz),
                ];
        var (graphs, stepS) = Graphs(timeline, shown, Math.Clamp(Screen.Width - OtherColumnsWidth, 12, 48));
        string unit = shown[0].Channel.LevelUnit;
        Screen.Line(
            $"{Quantity.Count(summary.Channels.Count, "channel")}, "
                + $"{UtcTime.Iso(summary.StartUtc)} to {UtcTime.Iso(summary.EndUtc)} "
                + $"({Quantity.Duration(summary.DurationS)})"
        );
        Screen.Line(
            $"Threshold {Range(summary, total => total.ThresholdDb, db => $"{db:0.#}")} {unit}, "
                + $"revisit time {Range(summary, total => total.RevisitS, Quantity.Duration)}\n"
        );
        Screen.Table(
            ["MHz", "name", "busy %", "busy hour %", $"max {unit}", "over time"],
            shown.Select(
                (each, k) =>
                    new[]
                    {
                        $"{each.Channel.FrequencyHz / 1e6:0.00000}",
                        each.Channel.Name,
                        Figure(each.Total.Occupancy.Percent),
                        Figure(each.BusyHour.Occupancy.Percent),
                        Figure(each.Total.LevelMaxDb),
                        new(graphs[k]),
                    }
            )
        );
        Screen.Line(
            $"Each mark is {Quantity.Duration(stepS)}:  {Idle} idle  {Bars} up to 100 % busy  {Gap} not observed"
        );
        if (shown.Length < summary.Channels.Count)
        {
            Screen.Line($"These are the {shown.Length} busiest. For every channel use --format csv.");
        }
        return Cautions.For(timeline, summary, seen, []);
    }

    private static (char[][] Graphs, int StepS) Graphs(Timeline timeline, ChannelSummary[] channels, int width)
    {
        double lengthS = (timeline.EndUtc - timeline.StartUtc).TotalSeconds;
        int stepS = timeline.StepS * (int)Math.Ceiling(lengthS / width / timeline.StepS);
        char[][] graphs = [.. channels.Select(_ => new string(Gap, (int)Math.Ceiling(lengthS / stepS)).ToCharArray())];
        var sums = new Occupancy[channels.Length, graphs[0].Length];
        foreach (Slice slice in timeline.Slices())
        {
            int mark = Math.Clamp(
                (int)((slice.StartUtc - timeline.StartUtc).TotalSeconds / stepS),
                0,
                graphs[0].Length - 1
            );
            for (int k = 0; k < channels.Length; k++)
            {
                double pct = (sums[k, mark] += slice.Cells[channels[k].Channel.Index].Occupancy).Percent;
                graphs[k][mark] =
                    double.IsNaN(pct) ? Gap
                    : pct < 0.1 ? Idle
                    : Bars[Math.Min(Bars.Length - 1, (int)(pct / 100 * Bars.Length))];
            }
        }
        return (graphs, stepS);
    }

    private static string Figure(double value) => double.IsNaN(value) ? "-" : $"{value:0.0}";

    private static string Range(Summary summary, Func<Tally, double> figure, Func<double, string> format)
    {
        double[] known = [.. summary.Channels.Select(each => figure(each.Total)).Where(double.IsFinite)];
        return known.Length == 0
            ? "unknown"
            : string.Join(" to ", new[] { format(known.Min()), format(known.Max()) }.Distinct());
    }
}
