using System.Numerics;

namespace EdgeOccupancy.Scoring;

/// <summary>The recordings that have no label. An ideal filter gives the truth of each channel at a fixed threshold.</summary>
internal static class FilterTrials
{
    private const double LookS = 0.004;

    /// <summary>A window and an ideal filter differ by a fraction of a dB, and in the pulses that only graze a look.</summary>
    private const double SlackDb = 0.5;
    private const double MostErrorPoints = 2;

    /// <summary>Under the strongest look. Lower down, the clicks of clipped signals decide.</summary>
    private const double ThresholdUnderPeakDb = 12;

    public static IEnumerable<Trial> All() =>
        Captures.Unlabelled.Select(each => new Trial(each.Capture.Name, () => Judge(each.Capture, each.WidthHz)));

    private static Outcome Judge(Capture capture, double widthHz)
    {
        int perSide = (int)((0.4 * capture.RateHz / widthHz) - 0.5);
        double[] offsetsHz = [.. Enumerable.Range(-perSide, (2 * perSide) + 1).Select(k => k * widthHz)];
        Complex[] samples = capture.Samples();
        Complex[] spectrum = Capture.SpectrumOf(samples);
        double[] LevelsDb(double offsetHz) =>
            Array.ConvertAll(
                capture.Powers(capture.Filtered(spectrum, offsetHz, widthHz)[..samples.Length], LookS),
                power => 10 * Math.Log10(power)
            );
        double[][] levelsDb = Array.ConvertAll(offsetsHz, LevelsDb);
        double thresholdDb = Math.Round(levelsDb.Max(each => each.Max()) - ThresholdUnderPeakDb);
        double TruePct(int channel, double slackDb) =>
            100.0 * levelsDb[channel].Count(levelDb => levelDb > thresholdDb + slackDb) / levelsDb[channel].Length;

        ThresholdRule rule = ThresholdRule.Fixed(thresholdDb);
        Band band = new(
            new("band"),
            Band.Raster(capture.CenterHz + offsetsHz[0], capture.CenterHz + offsetsHz[^1], widthHz),
            rule
        );
        Recorded recorded = capture.Measure(new([band], rule));

        double[] pcts = [.. recorded.Channels.Select(each => each.Total.Occupancy.Percent)];
        double ErrorPoints(int channel) =>
            Math.Max(
                0,
                Math.Max(TruePct(channel, SlackDb) - pcts[channel], pcts[channel] - TruePct(channel, -SlackDb))
            );
        IEnumerable<int> channels = Enumerable.Range(0, pcts.Length);
        double worstPoints = channels.Max(ErrorPoints);
        Check check = new(
            "time",
            $"up to {channels.Max(channel => TruePct(channel, 0)):0.0} % over {thresholdDb} dBFS",
            $"up to {pcts.Max():0.0} %; of {pcts.Length} channels the worst is {worstPoints:0.0} points off",
            worstPoints <= MostErrorPoints
        );
        return new([check], recorded.Records)
        {
            Details =
            [
                .. channels.Select(k => $"{offsetsHz[k] / 1e3} kHz: {TruePct(k, 0):0.0} %, read {pcts[k]:0.0} %"),
            ],
        };
    }
}
