using System.Numerics;
using System.Runtime.InteropServices;

namespace EdgeOccupancy.Core.Dsp;

/// <summary>
/// Sums spectrum bins into channels. A bin on a channel's edge counts by the share of it that lies inside.
/// </summary>
internal sealed unsafe class ChannelBank
{
    private readonly (int FirstBin, int Vectors)[] _channels;
    private readonly Vector<float>[] _weights;
    private readonly int _binsRead;

    /// <param name="edges">Each channel's limits in bins, where bin k reaches from k - 0.5 to k + 0.5.</param>
    public ChannelBank(IEnumerable<(double Low, double High)> edges, int binCount)
    {
        List<(int, int)> channels = [];
        List<float> weights = [];
        foreach (var (low, high) in edges)
        {
            int first = Math.Clamp((int)Math.Floor(low + 0.5), 0, binCount - 1);
            int count = Lanes.Padded(Math.Clamp((int)Math.Ceiling(high + 0.5), first + 1, binCount) - first);
            channels.Add((first, count / Lanes.Count));
            _binsRead = Math.Max(_binsRead, first + count);
            weights.AddRange(
                Enumerable
                    .Range(first, count)
                    .Select(bin => (float)Math.Max(0, Math.Min(high, bin + 0.5) - Math.Max(low, bin - 0.5)))
            );
        }
        _channels = [.. channels];
        _weights = MemoryMarshal.Cast<float, Vector<float>>(CollectionsMarshal.AsSpan(weights)).ToArray();
    }

    /// <param name="bins">The spectrum, followed by one vector of zeros.</param>
    public void Sum(ReadOnlySpan<float> bins, Span<float> powers)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(bins.Length, _binsRead);
        ReadOnlySpan<(int FirstBin, int Vectors)> channels = _channels;
        powers = powers[..channels.Length];
        fixed (float* spectrum = bins)
        fixed (Vector<float>* weights = _weights)
        {
            Vector<float>* weight = weights;
            for (int channel = 0; channel < channels.Length; channel++)
            {
                float* power = spectrum + channels[channel].FirstBin;
                Vector<float> sum = default;
                for (
                    Vector<float>* end = weight + channels[channel].Vectors;
                    weight < end;
                    weight++, power += Lanes.Count
                )
                {
                    sum = Vector.MultiplyAddEstimate(Vector.Load(power), *weight, sum);
                }
                powers[channel] = Vector.Sum(sum);
            }
        }
    }
}
