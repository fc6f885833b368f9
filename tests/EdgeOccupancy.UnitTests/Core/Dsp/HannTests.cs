using EdgeOccupancy.Core.Dsp;

namespace EdgeOccupancy.UnitTests;

public class HannTests
{
    [Fact]
    public void Twice_the_window_is_one_minus_the_cosine_to_the_last_bit()
    {
        for (int size = 128; size <= 1 << 18; size *= 2)
        {
            int[] samples = [.. Enumerable.Range(0, size)];
            float[] expected = Array.ConvertAll(samples, n => (float)(1 - Math.Cos(2 * Math.PI * n / size)));

            Assert.Equal<float>(expected.AsSpan(), Array.ConvertAll(samples, n => 2 * Hann.At(n, size)).AsSpan());
        }
    }
}
