using System.CommandLine;
using System.Diagnostics;
using System.Numerics;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Measuring;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Receivers;

namespace EdgeOccupancy.Node.Commands;

internal sealed class BenchmarkCommand : Command
{
    public BenchmarkCommand()
        : base("benchmark", "How much of one core the measuring takes on this machine; needs no radio")
    {
        Option<string> config = this.Option("--config", "FILE", "Try this node's plan, rather than three usual ones");
        Option<string> duration = this.Option("--for", "1s", "For each plan; some minutes show whether the board slows as it warms");
        SetAction(parsed =>
        {
            TimeSpan length = parsed.Value(duration, Quantity.ParseDuration) ?? TimeSpan.FromSeconds(1);
            NodeConfig? node = parsed.GetValue(config) is { } path ? NodeConfig.Load(path, Screen.Warn) : null;
            ReceiverSettings receiver = node?.Receiver ?? new();
            HopPlan Usual(int channels, double stepHz) => receiver.Plan([new(new("band"), Band.Raster(440e6, 440e6 + ((channels - 1) * stepHz), stepHz), ThresholdRule.Default)], null);
            HopPlan[] plans = receiver.GivesLevels ? throw new InputException("This receiver gives levels, which take no work to measure. Leave out --config.")
                : node is null ? [Usual(152, 12_500), Usual(76, 25_000), Usual(2000, 12_500)] : [node.Plan];
            Screen.Table(["channels", "kHz", "hops", "MS/s reached", "% of a core", "headroom"], plans.Select(plan =>
            {
                double samplesPerS = SamplesPerS(plan, length), share = plan.Hops.Sum(hop => hop.ObservationSamples) / receiver.ExpectedRevisitS(plan) / samplesPerS;
                return new[] { $"{plan.ChannelCount}", $"{plan.Hops[0].Groups[0].BandwidthHz / 1e3:0.##}", $"{plan.Hops.Count}", $"{samplesPerS / 1e6:0.0}", $"{100 * share:0.00}", $"{1 / share:0.0} x" };
            }));
            Screen.Note($"From samples in memory to records, with {32 * Vector<float>.Count}-bit vectors. The driver and USB take more, so look for a headroom of 3 or more.");
        });
    }

    private static double SamplesPerS(HopPlan plan, TimeSpan length)
    {
        RecordContext context = new(900, new(SourceKind.Simulator, "dBFS"), Site.Unknown, _ => new(ClockSource.Stated), _ => { });
        IqMeter meter = new(plan, 1, context) { Format = IqFormat.Cs8 };
        Random random = new(1);
        byte[] noise = [.. Enumerable.Range(0, 2 * (plan.Hops.Max(hop => hop.ObservationSamples) + 100_000)).Select(_ => unchecked((byte)random.Next(-6, 7)))];
        long samples = 0;
        var watch = Stopwatch.StartNew();
        for (int visit = 0; visit < plan.Hops.Count || watch.Elapsed < length; visit++)
        {
            int hop = visit % plan.Hops.Count, count = plan.Hops[hop].ObservationSamples;
            meter.Observe(hop, DateTime.UnixEpoch.AddSeconds((samples += count) / plan.SampleRateHz), noise.AsSpan(2 * random.Next(100_000), 2 * count));
        }
        return samples / watch.Elapsed.TotalSeconds;
    }
}
