using System.Numerics;
using EdgeOccupancy.Core.Analysis.Emitters;
using EdgeOccupancy.Formats.Importing;

namespace EdgeOccupancy.Scoring;

/// <summary>The recordings whose emitters are known: as they are, and with noise added step by step.</summary>
internal static class EmitterTrials
{
    private const Quality Doubts = Quality.Ghost | Quality.Intermod | Quality.Spur;
    private const Quality FloorDoubts = Quality.FloorCrowded | Quality.FloorUnsteady;

    /// <summary>The signal over the added noise, in the signal's width.</summary>
    private static readonly int[] StepsDb = [30, 20, 12];

    private static readonly ImportOptions Options = new([], ThresholdRule.Default) { Identifies = true };

    public static IEnumerable<Trial> All()
    {
        foreach (Label label in Label.All)
        {
            Capture capture = label.Capture;
            yield return new(capture.Name, () => Judge(label, capture.Measure(Options)));
            foreach (int stepDb in label.Emitters is [_] && !label.FillsSpan ? StepsDb : [])
            {
                yield return new($"{capture.Name}-{stepDb}dB", () =>
                    Judge(label, capture.Measure(WithNoise(label, stepDb), Options))
                );
            }
        }
    }

    private static Complex[] WithNoise(Label label, double signalOverNoiseDb)
    {
        var (capture, emitter) = (label.Capture, label.Emitters[0]);
        Complex[] samples = capture.Samples();
        Complex[] own = capture.Filtered(Capture.SpectrumOf(samples), emitter.OffsetHz, emitter.WidthHz);
        double[] powers = capture.Powers(own[..samples.Length], blockS: 0.004);
        double onPower = powers.OrderDescending().ElementAt((int)(powers.Length * emitter.Pct / 200));
        double noiseDbfs = (10 * Math.Log10(onPower * capture.RateHz / emitter.WidthHz)) - signalOverNoiseDb;

        // Scaled down, so that the sum does not read as clipping.
        return
        [
            .. samples.Zip(Signals.Noise(samples.Length, noiseDbfs, seed: 1), (sample, noise) => (sample + noise) / 4),
        ];
    }

    private static Outcome Judge(Label label, Recorded recorded)
    {
        double OffsetHz(EmitterSum emitter) => emitter.FrequencyHz - label.Capture.CenterHz;
        var found = recorded.Emitters().ToLookup(row => row.Emitter);
        var byTruth = found.ToLookup(rows =>
            label
                .Emitters.Where(each => each.Holds(OffsetHz(rows.Key)))
                .MinBy(each => Math.Abs(each.OffsetHz - OffsetHz(rows.Key)))
        );
        int others = byTruth[null].Count(rows => (rows.Key.Flags & Doubts) == 0 && !label.MayHold(OffsetHz(rows.Key)));
        int matched = label.Emitters.Sum(each => byTruth[each].Count());
        bool isEachOnce = label.Emitters.All(each => byTruth[each].Count() == 1) && others == 0;
        double[] pcts =
        [
            .. label.Emitters.Select(each =>
                byTruth[each].Select(rows => rows.Sum(row => row.OccupancyPct)).DefaultIfEmpty(0).Max()
            ),
        ];
        bool isOnTime = label
            .Emitters.Zip(pcts)
            .All(each => Math.Abs(each.First.Pct - each.Second) <= each.First.SlackPoints);
        bool admitsDoubt =
            label.FillsSpan && found.Count == 0 && recorded.Channels.Any(each => (each.Flags & FloorDoubts) != 0);
        Identity[] heard =
        [
            .. label.Emitters.SelectMany(each => byTruth[each]).SelectMany(rows => rows).Select(row => row.Identity),
        ];
        Check[] checks =
        [
            new("listed", $"{label.Emitters.Length}", $"{matched}, and {others} others", isEachOnce || admitsDoubt),
            new("time", Percents(label.Emitters.Select(each => each.Pct)), Percents(pcts), isOnTime || admitsDoubt),
            Identity(label, heard),
        ];
        string Described(EmitterRow row) =>
            $"{OffsetHz(row.Emitter) / 1e3:+0.0;-0.0} kHz, {row.Emitter.BandwidthHz / 1e3:0.0} kHz wide, "
            + $"{row.OccupancyPct:0.0} % {row.Identity.KindName} {row.Identity.Code} "
            + string.Join(' ', row.Emitter.Flags.Names());
        return new(checks, recorded.Records) { Details = [.. found.SelectMany(rows => rows).Select(Described)] };
    }

    /// <summary>To say nothing is never wrong. A kind or a code that is said must be the right one.</summary>
    private static Check Identity(Label label, Identity[] heard)
    {
        bool IsRight(Identity identity) =>
            (identity.KindName is "" or "unknown" || identity.KindName == label.Kind)
            && (!identity.Code.IsKnown || label.Code is null || $"{identity.Code}" == label.Code);
        IEnumerable<string> said = heard.Select(each => $"{each.KindName} {each.Code}".Trim()).Distinct();
        return new("kind", $"{label.Kind} {label.Code}", string.Join(", ", said), heard.All(IsRight));
    }

    private static string Percents(IEnumerable<double> pcts) =>
        $"{string.Join(", ", pcts.Select(pct => $"{pct:0}"))} %";
}
