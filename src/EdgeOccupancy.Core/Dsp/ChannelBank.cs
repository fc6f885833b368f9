using System.Numerics;
using System.Runtime.InteropServices;

namespace EdgeOccupancy.Core.Dsp;

/// <summary>Sums spectrum bins into channels. A bin on a channel's edge counts by the share of it that lies inside.</summary>
internal sealed class ChannelBank
{
    private readonly (int FirstBin, int Vectors)[] _channels;
    private readonly Vector<float>[] _weights;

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
            weights.AddRange(Enumerable.Range(first, count).Select(bin => (float)Math.Max(0, Math.Min(high, bin + 0.5) - Math.Max(low, bin - 0.5))));
        }
        _channels = [.. channels];
        _weights = MemoryMarshal.Cast<float, Vector<float>>(CollectionsMarshal.AsSpan(weights)).ToArray();
    }

    /// <param name="bins">The spectrum, followed by one vector of zeros.</param>
    public void Sum(ReadOnlySpan<float> bins, Span<float> powers)
    {
        int weight = 0;
        for (int channel = 0; channel < _channels.Length; channel++)
        {
            var (firstBin, vectors) = _channels[channel];
            Vector<float> sum = default;
            foreach (Vector<float> power in MemoryMarshal.Cast<float, Vector<float>>(bins.Slice(firstBin, vectors * Lanes.Count)))
            {
                sum = Vector.MultiplyAddEstimate(power, _weights[weight++], sum);
            }
            powers[channel] = Vector.Sum(sum);
        }
    }
}
