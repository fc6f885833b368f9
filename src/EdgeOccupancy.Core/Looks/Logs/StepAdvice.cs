using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Core.Looks.Logs;

/// <summary>Warnings for a log whose frequency steps do not suit what is asked of it.</summary>
internal static class StepAdvice
{
    /// <summary>With this many steps in a channel, the one that straddles each edge matters little.</summary>
    private const double AmpleSteps = 4;

    public static List<string> For(IReadOnlyList<SweepRow> rows, IReadOnlyList<Band> bands, ThresholdRule threshold)
    {
        List<string> advice = [];
        double stepHz = rows.Max(row => row.StepHz);
        foreach (Band band in bands.Where(band => !band.IsSearch))
        {
            double widthHz = band.Channels.Min(channel => channel.BandwidthHz);
            double steps = widthHz / stepHz;
            double filterHz = rows.Max(row => row.FilterHz);
            if (filterHz > 1.5 * widthHz && filterHz > stepHz)
            {
                advice.Add(
                    $"its filter of {Quantity.Hz(filterHz)} is wider than the {Quantity.Hz(widthHz)} channels "
                        + $"of \"{band.Info.Name}\", so a signal also shows in the next channel. "
                        + "Record with a narrower one."
                );
            }
            bool straddlesChannels = steps < AmpleSteps && Math.Abs(steps - Math.Round(steps)) > 0.01;
            if (steps < 0.99 || straddlesChannels)
            {
                advice.Add(
                    $"its step of {Quantity.Hz(stepHz)} does not suit the {Quantity.Hz(widthHz)} channels of "
                        + $"\"{band.Info.Name}\", so a signal also shows in the next channel "
                        + $"(SM.1793, considering h). Record with a step of {Quantity.Hz(widthHz / 2)} or finer."
                );
            }
        }
        double stepsPerChannel =
            bands.Count == 0
                ? 1
                : Math.Max(1, bands.SelectMany(band => band.Channels).Min(channel => channel.BandwidthHz) / stepHz);
        double averages = NoiseStatistics.Averages(stepsPerChannel, rows.Min(row => row.Averages));
        if (threshold.OverNoise && averages < NoiseStatistics.AveragesNeeded(threshold.Db))
        {
            int enoughDb = Enumerable
                .Range(1, 20)
                .FirstOrDefault(marginDb => averages >= NoiseStatistics.AveragesNeeded(marginDb), 12);
            advice.Add(
                "its levels are so little averaged that noise alone will often read as busy at a margin of "
                    + $"{threshold.Db} dB. Use --margin {enoughDb}, or wider channels with --band."
            );
        }
        return advice;
    }
}
