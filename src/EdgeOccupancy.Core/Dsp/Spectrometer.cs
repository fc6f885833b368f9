using System.Numerics;

namespace EdgeOccupancy.Core.Dsp;

/// <summary>What a block of samples looks like before any FFT, in units of full scale.</summary>
internal readonly record struct BlockSurvey(Complex Mean, double Power, double ClippedShare);

/// <summary>
/// Turns the samples of one observation into a power spectrum, in which a full-scale tone sums to 1.
/// Hann frames are spread evenly over the block, so that no sample is left out.
/// </summary>
internal sealed unsafe class Spectrometer
{
    private const float ClippingLevel = 0.99f;
    private readonly bool _overlapped;
    private readonly PowerFft _fft;
    private readonly AlignedBuffer<float> _window;
    private readonly float[] _bins;

    /// <param name="overlapped">
    /// Three times the frames, with which the windows add up flat and a pulse weighs the same wherever it falls.
    /// </param>
    public Spectrometer(int fftSize, bool overlapped = false)
    {
        _overlapped = overlapped;
        FftSize = fftSize;
        _fft = new(fftSize);
        _window = new(fftSize);
        _bins = new float[fftSize + Lanes.Count];
        for (int n = 0; n < fftSize; n++)
        {
            _window.Span[n] = Hann.At(n, fftSize);
        }
    }

    public int FftSize { get; }

    /// <summary>
    /// The mean is weighted by the window. A plain mean would pick up a strong neighbour at about -35 dB,
    /// and subtracting that would plant a false signal at the centre.
    /// </summary>
    public BlockSurvey Survey(IqFormat format, ReadOnlySpan<byte> iq) =>
        format switch
        {
            IqFormat.Cu8 => Survey<Cu8Layout>(iq),
            IqFormat.Cs8 => Survey<Cs8Layout>(iq),
            IqFormat.Cs16 => Survey<Cs16Layout>(iq),
            _ => Survey<Cf32Layout>(iq),
        };

    /// <summary>
    /// Power per bin, the centre at <see cref="FftSize"/> / 2, followed by one vector of zeros. Valid until the next
    /// call.
    /// </summary>
    /// <param name="dcOffset">
    /// Null takes the block's own mean, as <see cref="Survey(IqFormat, ReadOnlySpan{byte})"/> gives it.
    /// </param>
    public float[] Measure(IqFormat format, ReadOnlySpan<byte> iq, Complex? dcOffset) =>
        format switch
        {
            IqFormat.Cu8 => Measure<Cu8Layout>(iq, dcOffset),
            IqFormat.Cs8 => Measure<Cs8Layout>(iq, dcOffset),
            IqFormat.Cs16 => Measure<Cs16Layout>(iq, dcOffset),
            _ => Measure<Cf32Layout>(iq, dcOffset),
        };

    /// <summary>
    /// Independent values in the power of adjacent bins over one block. Overlapped, that is their bandwidth times the
    /// time.
    /// </summary>
    public double Averages(int bins, int samples) =>
        _overlapped
            ? (bins + 0.7) * (((double)samples / FftSize) - 0.5)
            : NoiseStatistics.Averages(bins, FrameCount(samples));

    private BlockSurvey Survey<T>(ReadOnlySpan<byte> iq)
        where T : struct, IIqLayout
    {
        int samples = iq.Length / T.BytesPerSample;
        int frames = FrameCount(samples);
        int rows = FftSize / Lanes.Count;
        var window = (Vector<float>*)_window.Start;
        var limit = new Vector<float>(ClippingLevel * T.FullScale);
        Complex sum = 0;
        double power = 0;
        double clipped = 0;
        fixed (byte* block = iq)
        {
            for (int frame = 0; frame < frames; frame++)
            {
                byte* next = block + (FrameStart(frame, frames, samples) * T.BytesPerSample);
                ComplexVector frameSum = default;
                Vector<float> framePower = default;
                Vector<int> frameClipped = default;
                for (int row = 0; row < rows; row++, next += Lanes.Count * T.BytesPerSample)
                {
                    ComplexVector value = T.Load(next) - new ComplexVector(new(T.Zero), new(T.Zero));
                    frameSum += value * window[row];
                    framePower += value.AddPowerTo(default);
                    frameClipped -= Vector.GreaterThan(
                        Vector.MaxNative(Vector.Abs(value.Re), Vector.Abs(value.Im)),
                        limit
                    );
                }
                sum += frameSum.Sum();
                power += Vector.Sum(framePower);
                clipped += Vector.Sum(frameClipped);
            }
        }
        double count = (double)frames * FftSize;
        return new(
            Mean: sum / (0.5 * count * T.FullScale),
            Power: power / (count * T.FullScale * T.FullScale),
            ClippedShare: clipped / count
        );
    }

    private float[] Measure<T>(ReadOnlySpan<byte> iq, Complex? dcOffset)
        where T : struct, IIqLayout
    {
        int samples = iq.Length / T.BytesPerSample;
        int frames = FrameCount(samples);
        int middle = FftSize / 2;
        BinSums below = default;
        BinSums centre = default;
        BinSums above = default;
        fixed (byte* block = iq)
        {
            for (int frame = 0; frame < frames; frame++)
            {
                var bins = _fft.AddFrame<T>(block + (FrameStart(frame, frames, samples) * T.BytesPerSample));
                below.Add(bins.Below);
                centre.Add(bins.Centre);
                above.Add(bins.Above);
            }
        }
        // By Parseval the bins of one frame sum to N times the windowed energy, and the window's square has a mean of
        // 1.5.
        double scale = (double)FftSize * T.FullScale;
        double gain = 1 / (1.5 * frames * scale * scale);
        _fft.TakePower(_bins, (float)gain);

        // Under a Hann window a constant reaches only three bins, so it is taken off there rather than from every
        // sample.
        Complex offset = dcOffset is { } given
            ? FftSize * ((given * T.FullScale) + new Complex(T.Zero, T.Zero))
            : centre.Sum / frames;
        _bins[middle - 1] = (float)(gain * below.PowerWithout(-offset / 2, frames));
        _bins[middle] = (float)(gain * centre.PowerWithout(offset, frames));
        _bins[middle + 1] = (float)(gain * above.PowerWithout(-offset / 2, frames));
        return _bins;
    }

    private int FrameCount(int samples)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(samples, FftSize);
        int framesPerFftSize = _overlapped ? 3 : 1;
        int samplesAfterFirstFrame = samples - FftSize;
        return 1 + (((framesPerFftSize * samplesAfterFirstFrame) + FftSize - 1) / FftSize);
    }

    private long FrameStart(int frame, int frames, int samples) =>
        frame == 0 ? 0 : (long)frame * (samples - FftSize) / (frames - 1);

    /// <summary>
    /// One bin over all frames, in double precision, since the offset may be far larger than what is left.
    /// </summary>
    private struct BinSums
    {
        public Complex Sum;
        private double _power;

        public void Add(Complex value)
        {
            Sum = Sum + value;
            _power = _power + (value.Real * value.Real) + (value.Imaginary * value.Imaginary);
        }

        public readonly double PowerWithout(Complex offset, int frames) =>
            Math.Max(0, _power + (Complex.Conjugate(offset) * ((frames * offset) - (2 * Sum))).Real);
    }
}
