using System.CommandLine;
using System.Diagnostics;
using System.Numerics;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Looks.Visiting;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Stages;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Receivers;

namespace EdgeOccupancy.Node.Commands;

internal sealed class BenchmarkCommand : Command
{
    /// <summary>Each look starts somewhere in so many samples of noise, so that no two are alike.</summary>
    private const int SpareSamples = 100_000;

    public BenchmarkCommand()
        : base("benchmark", "How much of one core the measuring takes on this machine; needs no radio")
    {
        Option<string> config = this.Option("--config", "FILE", "Try this node's plan, rather than three usual ones");
        Option<string> duration = this.Option(
            "--for",
            "1s",
            "For each plan; some minutes show whether the board slows as it warms"
        );
        SetAction(parsed =>
            Run(parsed.GetValue(config), parsed.Value(duration, Quantity.ParseDuration) ?? TimeSpan.FromSeconds(1))
        );
    }

    private static void Run(string? configPath, TimeSpan length)
    {
        NodeConfig? node = configPath is null ? null : NodeConfig.Load(configPath, Screen.Warn);
        ReceiverSettings receiver = node?.Receiver ?? new();
        if (receiver.GivesLevels)
        {
            throw new InputException("This receiver gives levels, which take no work to measure. Leave out --config.");
        }
        HopPlan Usual(int channels, double stepHz)
        {
            Channel[] raster = Band.Raster(440e6, 440e6 + ((channels - 1) * stepHz), stepHz);
            return receiver.Plan([new(new("band"), raster, ThresholdRule.Default)], null, crossCheck: true);
        }
        HopPlan[] plans = node is null ? [Usual(152, 12_500), Usual(76, 25_000), Usual(2000, 12_500)] : [node.Plan];
        Screen.Table(
            ["channels", "kHz", "hops", "MS/s reached", "% of a core", "headroom"],
            plans.Select(plan => Row(plan, receiver, length))
        );
        Screen.Note(
            $"From samples in memory to records, with {32 * Vector<float>.Count}-bit vectors. "
                + "The driver and USB take more, so look for a headroom of 3 or more."
        );
    }

    private static string[] Row(HopPlan plan, ReceiverSettings receiver, TimeSpan length)
    {
        double reachedPerS = SamplesPerS(plan, length);
        double neededPerS =
            plan.SampleRateHz
            * plan.Hops.Sum(hop => receiver.ExpectedLookS(plan, hop))
            / receiver.ExpectedRevisitS(plan);
        double share = neededPerS / reachedPerS;
        double widthKhz = plan.Hops[0].Groups[0].BandwidthHz / 1e3;
        return
        [
            $"{plan.ChannelCount}",
            $"{widthKhz:0.##}",
            $"{plan.Hops.Count}",
            $"{reachedPerS / 1e6:0.0}",
            $"{100 * share:0.00}",
            $"{1 / share:0.0} x",
        ];
    }

    private static double SamplesPerS(HopPlan plan, TimeSpan length)
    {
        IqLookMaker looks = new(plan, expectedRevisitS: 1);
        RecordHeader header = new(900, new(SourceKind.Simulator, "dBFS"), Site.Unknown, _ => new(ClockSource.Stated));
        VisitSchedule visits = new(plan);
        Pipeline pipeline = new(looks.Layout, header, _ => { }, new(visits));
        Random random = new(1);
        int noiseBytes = 2 * (plan.AllHops().Max(hop => hop.ObservationSamples) + SpareSamples);
        byte[] noise = [.. Enumerable.Range(0, noiseBytes).Select(_ => unchecked((byte)random.Next(-6, 7)))];
        long samples = 0;
        var watch = Stopwatch.StartNew();
        do
        {
            Visit visit = visits.Next(TimeSpan.FromSeconds(samples / plan.SampleRateHz));
            int count = looks.SamplesFor(visit);
            samples += count;
            Look look = looks.Make(visit, IqFormat.Cs8, noise.AsMemory(2 * random.Next(SpareSamples), 2 * count));
            pipeline.Add(look, DateTime.UnixEpoch.AddSeconds(samples / plan.SampleRateHz));
        } while (!visits.IsBetweenSweeps || watch.Elapsed < length);
        return samples / watch.Elapsed.TotalSeconds;
    }
}
