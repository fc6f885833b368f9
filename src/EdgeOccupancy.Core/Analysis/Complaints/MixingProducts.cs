using EdgeOccupancy.Core.Analysis.Emitters;

namespace EdgeOccupancy.Core.Analysis.Complaints;

/// <summary>A third-order product at A + B - C. For 2A - B, the first two are the same.</summary>
internal sealed record MixingProduct(EmitterSum A, EmitterSum B, EmitterSum C)
{
    public double FrequencyHz => A.FrequencyHz + B.FrequencyHz - C.FrequencyHz;

    /// <summary>Two for 2A - B, and three for A + B - C.</summary>
    public EmitterSum[] Parents => A == B ? [A, C] : [A, B, C];

    /// <summary>Only for comparing products.</summary>
    public double StrengthDb => A.On.LevelDb + B.On.LevelDb + C.On.LevelDb;

    /// <summary>All whose centres fall in a channel.</summary>
    /// <param name="emitters">In rising order of frequency.</param>
    public static IEnumerable<MixingProduct> Into(ChannelInfo channel, EmitterSum[] emitters)
    {
        double[] frequenciesHz = Array.ConvertAll(emitters, each => each.FrequencyHz);
        for (int a = 0; a < emitters.Length; a++)
        {
            for (int b = a; b < emitters.Length; b++)
            {
                double lowestHz = frequenciesHz[a] + frequenciesHz[b] - channel.FrequencyHz - (channel.BandwidthHz / 2);
                int found = Array.BinarySearch(frequenciesHz, lowestHz);
                for (
                    int c = found < 0 ? ~found : found;
                    c < emitters.Length && frequenciesHz[c] <= lowestHz + channel.BandwidthHz;
                    c++
                )
                {
                    if (c != a && c != b)
                    {
                        yield return new(emitters[a], emitters[b], emitters[c]);
                    }
                }
            }
        }
    }
}
