using System.CommandLine;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Looks.Visiting;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Node.Measuring;
using EdgeOccupancy.Receivers;

namespace EdgeOccupancy.Node.Commands;

internal sealed class PlanCommand : Command
{
    public PlanCommand()
        : base("plan", "Show the hops, the revisit time and how long to measure; needs no radio")
    {
        Option<string> config = this.Option(
            "--config",
            "FILE",
            $"The node's configuration (default: {NodeConfig.UsualName})"
        );
        Option<string[]> bands = this.Repeatable(
            "--band",
            "NAME|FIRST:LAST:STEP",
            $"Plan these instead of the configured bands. Presets: {Preset.Names}"
        );
        Option<string> accuracy = this.Option(
            "--accuracy",
            "POINTS",
            "The wanted 95 % interval, plus or minus (default: 0.5)"
        );
        SetAction(parsed =>
        {
            double points = parsed.Value(accuracy, text => Quantity.ParseNumber(text.TrimEnd('%'), 0.01, 20)) ?? 0.5;
            Band[] asked = parsed.All(bands, text => Band.Parse(text, ThresholdRule.Default));
            NodeConfig? node =
                asked.Length == 0 || parsed.GetValue(config) is not null
                    ? NodeConfig.Load(parsed.GetValue(config), Screen.Warn)
                    : null;
            node = node is null ? null : new ReceiverMemory(node, Screen.Warn).Applied(node);
            ReceiverSettings receiver = node?.Receiver ?? new();
            HopPlan plan =
                asked.Length == 0 ? node!.Plan : receiver.Plan(asked, null, node?.Plan.IsCrossChecked ?? true);
            Print(plan, receiver, points);
        });
    }

    private static void Print(HopPlan plan, ReceiverSettings receiver, double points)
    {
        Revisits revisits = receiver.ExpectedRevisits(plan);
        double revisitS = revisits.SlowestS;
        PrintHops(plan, receiver);
        Screen.Line(
            $"{Quantity.Count(plan.ChannelCount, "channel")} in {Quantity.Count(plan.Hops.Count, "hop")}. "
                + $"Expected revisit time: {Quantity.Duration(revisitS)} (SM.1793 2.3)."
        );
        if (revisits.Sooner() is { Length: > 0 } sooner)
        {
            Screen.Line(sooner);
        }
        Screen.Line(Assumption(plan, receiver));
        if (!receiver.GivesLevels)
        {
            Screen.Line(
                $"The sample rate is {Quantity.Hz(plan.SampleRateHz)}, "
                    + $"and each hop spans up to {Quantity.Hz(plan.SpanHz)}."
            );
        }
        if (plan is { IsContinuous: false, SampleRateHz: > 0 })
        {
            Screen.Line("That time includes short waits of random length, so that no traffic can keep step with it.");
        }
        if (plan is { IsCrossChecked: true, IsContinuous: false })
        {
            Screen.Line("The cross-check also sweeps with the centres shifted, and adds up to a tenth to that time.");
        }
        PrintMeasuringTimes(points, revisitS);
        PlanAdvice.For(plan, revisits).ForEach(Screen.Warn);
    }

    private static void PrintHops(HopPlan plan, ReceiverSettings receiver) =>
        Screen.Table(
            ["hop", "centre MHz", "channels", "from MHz", "to MHz", "observation", "FFT", "bands"],
            plan.Hops.Select(
                (hop, k) =>
                    new[]
                    {
                        $"{k + 1}",
                        $"{hop.CenterHz / 1e6:0.000000}",
                        $"{hop.Channels.Count()}",
                        $"{hop.Channels.Min(channel => channel.FrequencyHz) / 1e6:0.000000}",
                        $"{hop.Channels.Max(channel => channel.FrequencyHz) / 1e6:0.000000}",
                        receiver.GivesLevels ? "" : Quantity.Duration(receiver.ExpectedLookS(plan, hop)),
                        $"{hop.FftSize:#}",
                        string.Join(", ", hop.Groups.Select(group => group.Band.Info.Name).Distinct()),
                    }
            )
        );

    private static string Assumption(HopPlan plan, ReceiverSettings receiver)
    {
        if (receiver.GivesLevels)
        {
            return "That is a guess for this kind of receiver; records hold the measured time.";
        }
        if (plan.IsContinuous)
        {
            return plan.IsCrossChecked
                ? "The receiver pauses only for the cross-check, for under 5 % of the time. Every other sample is used."
                : "The receiver never retunes, and every sample is used.";
        }
        string times =
            $"{Quantity.Duration(receiver.ExpectedRetuneS)} to retune and "
            + $"{Quantity.Duration(receiver.ExpectedSettleS)} to settle";
        return receiver switch
        {
            { MeasuredRetuneS: not null } => $"That is with {times}. The retune was timed on this receiver.",
            { Kind: ReceiverKind.Soapy } =>
                $"That assumes {times}, which is cautious. `edgeocc doctor` times this receiver.",
            _ => $"That assumes {times}; records hold the measured time.",
        };
    }

    private static void PrintMeasuringTimes(double points, double revisitS)
    {
        double[] shares = [0.01, 0.1, 0.5];
        Screen.Line(
            $"\nTo know a channel's occupancy within \u00B1{points} points, 95 times in 100, "
                + "measure for (SM.1793 2.7):\n"
        );
        Screen.Table(
            ["occupancy", "pulses shorter than the revisit", $"transmissions of {Quantity.Duration(LongS(revisitS))}"],
            shares.Select(share =>
                new[]
                {
                    $"{100 * share} %",
                    Quantity.Duration(Accuracy.SecondsForPulses(share, points, revisitS)),
                    Quantity.Duration(Accuracy.SecondsForTransmissions(share, points, revisitS, LongS(revisitS))),
                }
            )
        );
        Screen.Line(
            "That is the accuracy for the time measured. "
                + "To stand for the channel's traffic, measure whole days, and best a week (2.5.2)."
        );
    }

    private static double LongS(double revisitS) => Math.Max(10, Math.Ceiling(5 * revisitS));
}
