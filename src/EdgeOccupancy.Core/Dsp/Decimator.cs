using System.Numerics;

namespace EdgeOccupancy.Core.Dsp;

/// <summary>
/// Takes a narrow channel out of a stream of samples: shifts it to the centre, filters it, and keeps few samples.
/// </summary>
internal sealed class Decimator
{
    private readonly int _factor;
    private readonly float[] _lowPass;
    private readonly float[] _tapsRe;
    private readonly float[] _tapsIm;
    private readonly float[] _re;
    private readonly float[] _im;
    private int _held;
    private Complex _turn;
    private Complex _phasor;

    /// <param name="mostSamples">In one call of <see cref="Add"/>.</param>
    public Decimator(int factor, float[] lowPass, int mostSamples)
    {
        _factor = factor;
        _lowPass = [.. lowPass, .. new float[Lanes.Padded(lowPass.Length) - lowPass.Length]];
        Delay = (lowPass.Length - 1) / 2.0;
        _tapsRe = new float[_lowPass.Length];
        _tapsIm = new float[_lowPass.Length];
        _re = new float[_lowPass.Length + factor + mostSamples];
        _im = new float[_re.Length];
        Restart(0);
    }

    /// <summary>In incoming samples: how far after the first of them the first outgoing one lies.</summary>
    public double Delay { get; }

    /// <summary>A sinc under a Blackman window, with a gain of 1.</summary>
    /// <param name="cutoff">As a share of the incoming rate.</param>
    public static float[] LowPass(int count, double cutoff)
    {
        double Tap(int n)
        {
            double fromMiddle = n - ((count - 1) / 2.0);
            double angle = Math.Tau * (n + 0.5) / count;
            double sinc =
                fromMiddle == 0 ? 1 : Math.Sin(Math.Tau * cutoff * fromMiddle) / (Math.Tau * cutoff * fromMiddle);
            return sinc * (0.42 - (0.5 * Math.Cos(angle)) + (0.08 * Math.Cos(2 * angle)));
        }
        double sum = Enumerable.Range(0, count).Sum(Tap);
        return [.. Enumerable.Range(0, count).Select(n => (float)(Tap(n) / sum))];
    }

    /// <summary>
    /// Four moving means in a row. It is short, since it stops only what would alias onto a narrow channel: by 89 dB
    /// where that is a seventh of the outgoing rate wide.
    /// </summary>
    public static float[] MovingMeans(int factor)
    {
        float[] taps = [1];
        for (int round = 0; round < 4; round++)
        {
            float[] shorter = taps;
            taps = new float[shorter.Length + factor - 1];
            foreach (var (first, tap) in shorter.Index())
            {
                for (int n = first; n < first + factor; n++)
                {
                    taps[n] += tap / factor;
                }
            }
        }
        return taps;
    }

    /// <summary>For a stream that does not follow on from the last.</summary>
    /// <param name="offset">The channel's place, as a share of the incoming rate.</param>
    public void Restart(double offset)
    {
        // Shifting the filter instead of the samples leaves one multiplication for each sample that is kept.
        for (int n = 0; n < _lowPass.Length; n++)
        {
            var (sin, cos) = Math.SinCos(-Math.Tau * offset * n);
            _tapsRe[n] = (float)(_lowPass[n] * cos);
            _tapsIm[n] = (float)(_lowPass[n] * sin);
        }
        _turn = Complex.FromPolarCoordinates(1, -Math.Tau * offset * _factor);
        _phasor = 1;
        _held = 0;
    }

    /// <returns>How many samples it wrote.</returns>
    public int Add(ReadOnlySpan<float> re, ReadOnlySpan<float> im, Span<float> outRe, Span<float> outIm)
    {
        re.CopyTo(_re.AsSpan(_held));
        im.CopyTo(_im.AsSpan(_held));
        _held += re.Length;
        int count = 0;
        int first = 0;
        double phasorRe = _phasor.Real;
        double phasorIm = _phasor.Imaginary;
        while (first + _lowPass.Length <= _held)
        {
            var (sumRe, sumIm) = Filtered(first);
            outRe[count] = (float)((sumRe * phasorRe) - (sumIm * phasorIm));
            outIm[count] = (float)((sumRe * phasorIm) + (sumIm * phasorRe));
            (phasorRe, phasorIm) = (
                (phasorRe * _turn.Real) - (phasorIm * _turn.Imaginary),
                (phasorRe * _turn.Imaginary) + (phasorIm * _turn.Real)
            );
            count++;
            first += _factor;
        }
        _phasor = new(phasorRe, phasorIm);
        _held -= first;
        _re.AsSpan(first, _held).CopyTo(_re);
        _im.AsSpan(first, _held).CopyTo(_im);
        return count;
    }

    private unsafe (float Re, float Im) Filtered(int first)
    {
        // Four sums, so that no multiplication waits for the one before.
        Vector<float> reRe = default;
        Vector<float> imIm = default;
        Vector<float> reIm = default;
        Vector<float> imRe = default;
        fixed (
            float* allRe = _re.AsSpan(first, _tapsRe.Length),
                allIm = _im.AsSpan(first, _tapsRe.Length)
        )
        fixed (
            float* tapsRe = _tapsRe,
                tapsIm = _tapsIm
        )
        {
            for (int n = 0; n < _tapsRe.Length; n += Lanes.Count)
            {
                Vector<float> re = Vector.Load(allRe + n);
                Vector<float> im = Vector.Load(allIm + n);
                reRe = Vector.MultiplyAddEstimate(re, Vector.Load(tapsRe + n), reRe);
                imIm = Vector.MultiplyAddEstimate(im, Vector.Load(tapsIm + n), imIm);
                reIm = Vector.MultiplyAddEstimate(re, Vector.Load(tapsIm + n), reIm);
                imRe = Vector.MultiplyAddEstimate(im, Vector.Load(tapsRe + n), imRe);
            }
        }
        return (Vector.Sum(reRe - imIm), Vector.Sum(reIm + imRe));
    }
}
