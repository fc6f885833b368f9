using System.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace EdgeOccupancy.Scoring;

/// <summary>
/// The longest stretch of a real recording in which its transmitter is on, as a loop for the stand-in. A scene then
/// puts it on the air at any frequency, level and time, and through the receiver's faults.
/// </summary>
/// <param name="Path">Of cf32 samples around 0 Hz, with a mean power of 1.</param>
internal sealed record Clip(string Name, double WidthHz, string Path, double RateHz)
{
    /// <summary>The stand-in interpolates in straight lines. At this many samples for its width, images are 60 dB down.</summary>
    private const int Oversampling = 16;

    private const double BlockS = 0.002;

    /// <summary>A block with a quarter of the usual power on the air is taken for a pause.</summary>
    private const double PauseShare = 0.25;

    public static Clip[] All(Scratch scratch) =>
        [
            Of(Captures.P25, offsetHz: 0, widthHz: 12_500, scratch),
            Of(Captures.P25Simulcast, offsetHz: 0, widthHz: 12_500, scratch),
            Of(Captures.DmrRepeater, offsetHz: 0, widthHz: 12_500, scratch),
            Of(Captures.Nxdn, offsetHz: 0, widthHz: 12_500, scratch),
            Of(Captures.WideDmr, offsetHz: 0, widthHz: 25_000, scratch),
            Of(Captures.Radiosonde, offsetHz: 10_000, widthHz: 12_500, scratch),
        ];

    private static Clip Of(Capture capture, double offsetHz, double widthHz, Scratch scratch)
    {
        Complex[] samples = capture.Samples();
        Complex[] filtered = capture.Filtered(Capture.SpectrumOf(samples), offsetHz, widthHz)[..samples.Length];
        Complex[] spectrum = samples[LongestOn(capture.Powers(filtered, BlockS), (int)(BlockS * capture.RateHz))];
        double durationS = spectrum.Length / capture.RateHz;

        // Filtering the loop as a whole leaves no click where it joins.
        Fourier.Forward(spectrum, FourierOptions.Matlab);
        var loop = new Complex[BitOperations.RoundUpToPowerOf2((uint)(Oversampling * widthHz * durationS))];
        int centre = (int)Math.Round(offsetHz * durationS);
        int reach = (int)(widthHz / 2 * durationS);
        for (int bin = -reach; bin <= reach; bin++)
        {
            loop[(bin + loop.Length) % loop.Length] = spectrum[(centre + bin + spectrum.Length) % spectrum.Length];
        }
        Fourier.Inverse(loop, FourierOptions.Matlab);
        double amplitude = Math.Sqrt(loop.Average(sample => sample.Magnitude * sample.Magnitude));
        string path = scratch.Write(capture.Name, Array.ConvertAll(loop, sample => sample / amplitude).Encode("cf32"));
        return new(capture.Name, widthHz, path, loop.Length / durationS);
    }

    private static Range LongestOn(double[] powers, int samplesInBlock)
    {
        double onPower = powers.Order().ElementAt(3 * powers.Length / 4);
        (int First, int End) longest = default;
        int first = 0;
        for (int block = 0; block < powers.Length; block++)
        {
            first = powers[block] < PauseShare * onPower ? block + 1 : first;
            longest = block + 1 - first > longest.End - longest.First ? (first, block + 1) : longest;
        }
        return (longest.First * samplesInBlock)..(longest.End * samplesInBlock);
    }
}
