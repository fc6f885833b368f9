using System.Numerics;
using System.Runtime.InteropServices;
using EdgeOccupancy.Formats.Importing;
using MathNet.Numerics.IntegralTransforms;

namespace EdgeOccupancy.Scoring;

/// <summary>A real IQ recording in ../shared/data. Its samples are read and filtered without the product's code.</summary>
/// <param name="Format">cu8, cs8, cs16 or cf32; or wav8 or wav32 for those after a plain WAV header.</param>
internal sealed record Capture(string File, string Format, double CenterHz, double RateHz)
{
    private const int WavHeaderBytes = 44;

    public string Name => System.IO.Path.GetFileNameWithoutExtension(File).Split("_4")[0].Split("_1815")[0];

    private string Path => Repository.PathOf($"../shared/data/{File}");

    public Complex[] Samples()
    {
        byte[] bytes = System.IO.File.ReadAllBytes(Path);
        bytes = Format.StartsWith("wav", StringComparison.Ordinal) ? bytes[WavHeaderBytes..] : bytes;
        double[] values = Format switch
        {
            "cu8" or "wav8" => Array.ConvertAll(bytes, value => (value - 127.5) / 128),
            "cs8" => Array.ConvertAll(bytes, value => (sbyte)value / 128.0),
            "cs16" => Array.ConvertAll(MemoryMarshal.Cast<byte, short>(bytes).ToArray(), value => value / 32768.0),
            _ => Array.ConvertAll(MemoryMarshal.Cast<byte, float>(bytes).ToArray(), value => (double)value),
        };
        return [.. values.Chunk(2).Select(pair => new Complex(pair[0], pair[1]))];
    }

    /// <summary>The file as it is, as `analyze` reads it.</summary>
    public Recorded Measure(ImportOptions options)
    {
        bool hasHeader = Format.StartsWith("wav", StringComparison.Ordinal);
        return Measure(System.IO.File.ReadAllBytes(Path), hasHeader ? "wav" : Format, options);
    }

    public Recorded Measure(Complex[] changed, ImportOptions options) =>
        Measure(changed.Encode("cf32"), "cf32", options);

    /// <summary>Through an ideal band-pass filter.</summary>
    /// <param name="spectrum">Of all its samples, from <see cref="SpectrumOf"/>.</param>
    public Complex[] Filtered(Complex[] spectrum, double offsetHz, double widthHz)
    {
        double[] binsHz = Fourier.FrequencyScale(spectrum.Length, RateHz);
        Complex[] passed = [.. spectrum.Select((bin, k) => Math.Abs(binsHz[k] - offsetHz) < widthHz / 2 ? bin : 0)];
        Fourier.Inverse(passed, FourierOptions.Matlab);
        return passed;
    }

    /// <summary>Without the DC offset, and padded with silence to a power of two.</summary>
    public static Complex[] SpectrumOf(Complex[] samples)
    {
        Complex mean = samples.Aggregate(Complex.Add) / samples.Length;
        Complex[] spectrum = Array.ConvertAll(samples, sample => sample - mean);
        Array.Resize(ref spectrum, (int)BitOperations.RoundUpToPowerOf2((uint)samples.Length));
        Fourier.Forward(spectrum, FourierOptions.Matlab);
        return spectrum;
    }

    /// <summary>The mean power of each whole block.</summary>
    public double[] Powers(Complex[] samples, double blockS)
    {
        int block = (int)Math.Round(blockS * RateHz);
        return
        [
            .. samples
                .Chunk(block)
                .Where(each => each.Length == block)
                .Select(each => each.Average(sample => (sample * Complex.Conjugate(sample)).Real)),
        ];
    }

    private Recorded Measure(byte[] bytes, string extension, ImportOptions options) =>
        Recorded.Import(bytes, options with { Iq = new(null, CenterHz, RateHz, Logs.Start) }, $"capture.{extension}");
}
