using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Core.Looks.Logs;

/// <summary>The share of one frequency step's power that falls in a channel.</summary>
internal readonly record struct StepShare(int Step, float Share);

/// <summary>Adds a log's frequency steps up into channels.</summary>
/// <param name="filterHz">
/// Where an analyser's filter is wider than its step, neighbouring steps hold the same power, which must count once.
/// </param>
internal sealed class StepCombiner(IReadOnlyList<Channel> steps, double filterHz)
{
    /// <summary>
    /// Small holes between rows are tolerated; a channel with more missing than this was not observed.
    /// </summary>
    private const double LeastCoveredShare = 0.9;
    private const float LogPowerPerDb = 0.230258509f;
    private readonly int[] _order = [.. Enumerable.Range(0, steps.Count).OrderBy(step => steps[step].HighHz)];
    private readonly double[] _highsHz = [.. steps.Select(step => step.HighHz).Order()];

    /// <summary>An unreadable step makes its whole channel unreadable.</summary>
    public static void Sum(StepShare[][] channels, ReadOnlySpan<float> stepsDb, float[] channelsDb)
    {
        for (int channel = 0; channel < channels.Length; channel++)
        {
            // Counting from one of the steps returns a lone step's level exactly, so it cannot slip over a threshold.
            float baseDb = stepsDb[channels[channel][0].Step];
            double power = 0;
            foreach (var (step, share) in channels[channel])
            {
                power += share * Math.Exp((stepsDb[step] - baseDb) * LogPowerPerDb);
            }
            channelsDb[channel] = baseDb + (float)(10 * Math.Log10(power));
        }
    }

    /// <summary>The step in the middle of a channel, or null when the log does not cover the channel.</summary>
    public int? MiddleStep(Channel channel) =>
        Shares(channel) is { Length: > 0 } shares ? shares[shares.Length / 2].Step : null;

    public StepShare[][] For(IEnumerable<Channel> channels) => [.. channels.Select(Shares)];

    private StepShare[] Shares(Channel channel)
    {
        List<StepShare> shares = [];
        double reachedHz = channel.LowHz;
        double coveredHz = 0;
        int found = Array.BinarySearch(_highsHz, channel.LowHz);
        int first = found < 0 ? ~found : found;
        for (int k = first; k < _order.Length && steps[_order[k]].LowHz < channel.HighHz; k++)
        {
            // Where two rows overlap, the overlap counts once.
            Channel step = steps[_order[k]];
            double insideHz = Math.Min(step.HighHz, channel.HighHz) - Math.Max(step.LowHz, reachedHz);
            if (insideHz > Math.Min(HopPlacement.RoundingHz, channel.BandwidthHz / 100))
            {
                double measuredOverHz = Math.Max(step.BandwidthHz, Math.Min(filterHz, channel.BandwidthHz));
                shares.Add(new(_order[k], (float)(insideHz / measuredOverHz)));
                coveredHz += insideHz;
                reachedHz = step.HighHz;
            }
        }
        return coveredHz >= LeastCoveredShare * channel.BandwidthHz ? [.. shares] : [];
    }
}
