using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Receivers;

namespace EdgeOccupancy.Node.Diagnosis;

/// <summary>
/// Tunes onto a steady carrier and away again, with no wait, and sees how long the old frequency lingers.
/// </summary>
internal static class Settling
{
    private const int Frame = 256;
    private const int CarrierBin = 48;
    private const int FewestRounds = 20;

    /// <summary>As ratios of power: 20 dB, 2 dB, and more than noise ever gives.</summary>
    private const double ClearOfNoise = 100;
    private const double SettledWithin = 1.6;
    private const double GhostOverNoise = 8;

    /// <returns>The longest of all retunes.</returns>
    public static (double Seconds, int Retunes) Measure(
        ReceiverSettings settings,
        HopPlan own,
        long carrierHz,
        TimeSpan duration
    )
    {
        double rateHz = own.SampleRateHz;
        long onHz = carrierHz - (long)(rateHz * CarrierBin / Frame);
        // A tuner takes longest over the plan's longest jump.
        long awayHz = own
            .Hops.Select(hop => hop.CenterHz)
            .Append(carrierHz + (long)(2 * rateHz))
            .MaxBy(hz => Math.Abs(hz - carrierHz));
        double usualSettleS = (settings with { SettleS = null }).ExpectedSettleS;
        double watchedS = 0.01 + (4 * usualSettleS);
        int frames = (int)(watchedS * rateHz / Frame) + 16;
        HopPlan twoHops = own with
        {
            Hops = [own.Hops[0] with { CenterHz = onHz }, own.Hops[0] with { CenterHz = awayHz }],
        };
        ReceiverSettings withoutWait = settings with { SettleS = 0 };
        using IIqReceiver receiver = withoutWait.OpenIq(twoHops, TimeProvider.System, Screen.Warn);
        Spectrometer spectrometer = new(Frame);
        byte[] iq = new byte[frames * Frame * receiver.Format.BytesPerSample()];

        double CarrierPower(byte[] frame)
        {
            ReadOnlySpan<float> bins = spectrometer.Measure(receiver.Format, frame, dcOffset: 0);
            return bins.Slice((Frame / 2) + CarrierBin - 4, 9).ToArray().Sum();
        }
        (double[] Powers, double Final, double FirstAtS) After(long centerHz)
        {
            if (!receiver.Tune(centerHz))
            {
                throw new InputException("The receiver cannot be tuned there. Check --frequency.");
            }
            Capture capture = receiver.Read(iq);
            double[] powers = [.. iq.Chunk(iq.Length / frames).Select(CarrierPower)];
            double finalPower = powers[^(frames / 4)..].Average();
            double firstAtS = Math.Max(0, (capture.Monotonic - receiver.TunedAt).TotalSeconds);
            return (powers, finalPower, firstAtS);
        }

        List<double> seenS = [];
        List<double> boundsS = [];
        int rounds = 0;
        var began = System.Diagnostics.Stopwatch.StartNew();
        for (; rounds < FewestRounds || began.Elapsed < duration; rounds++)
        {
            var on = After(onHz);
            var away = After(awayHz);
            int lastOn = Array.FindLastIndex(on.Powers, power =>
                power < on.Final / SettledWithin || power > on.Final * SettledWithin
            );
            int lastAway = Array.FindLastIndex(away.Powers, power => power > away.Final * GhostOverNoise);
            if (on.Final < ClearOfNoise * away.Final || Math.Max(lastOn, lastAway) > frames * 3 / 4)
            {
                throw new InputException(
                    "There is no steady carrier 20 dB above the noise at --frequency, "
                        + "or the receiver does not settle. "
                        + "Feed one through a cable, and check its frequency and level."
                );
            }
            foreach (var (firstAtS, last) in new[] { (on.FirstAtS, lastOn), (away.FirstAtS, lastAway) })
            {
                List<double> timesS = last < 0 ? boundsS : seenS;
                timesS.Add(firstAtS + ((last + 1) * Frame / rateHz));
            }
        }
        // A retune that was over before the first sample gives only a bound, and a late bound tells of a busy machine
        // rather than of the tuner.
        IEnumerable<double> medianBoundS = boundsS.Order().Skip(boundsS.Count / 2).Take(1);
        return (seenS.Concat(medianBoundS).Max(), 2 * rounds);
    }
}
