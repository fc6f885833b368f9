namespace EdgeOccupancy.Core.Dsp;

internal static class Hann
{
    /// <summary>The periodic window, which is 0 at the first sample and 1 at the middle.</summary>
    public static float At(int sample, int size) => (float)(0.5 - (0.5 * Math.Cos(Math.Tau * sample / size)));
}
