using System.Numerics;
using EdgeOccupancy.Core.Dsp;

namespace EdgeOccupancy.Formats.Iq;

/// <summary>
/// Tells demodulated audio from IQ. In IQ the two channels change independently, and in audio together.
/// </summary>
internal static class AudioCheck
{
    private const int MostSamples = 1 << 18;

    /// <exception cref="Core.InputException">It is certainly audio.</exception>
    public static void Run(IqRecording recording, ReadOnlySpan<byte> head)
    {
        double left = 0;
        double right = 0;
        double both = 0;
        int samples = Math.Min(MostSamples, head.Length / recording.Format.BytesPerSample());
        for (int n = 1; n < samples; n++)
        {
            // A carrier at the centre is steady in both, and so does not count.
            Complex change = recording.Format.SampleAt(head, n) - recording.Format.SampleAt(head, n - 1);
            left += change.Real * change.Real;
            right += change.Imaginary * change.Imaginary;
            both += change.Real * change.Imaginary;
        }
        if (left + right - (2 * both) < 1e-4 * left)
        {
            throw recording.File.Error(
                "its two channels are identical, so it is demodulated audio and not IQ. Record the baseband."
            );
        }
        bool areAlike = both * both > 0.8 * left * right || Math.Min(left, right) < 0.01 * Math.Max(left, right);
        if (areAlike || RecordingName.SaysAudio(recording.File))
        {
            string sign = areAlike
                ? "its two channels are nearly alike, or one is silent"
                : "its name is that of an audio recording";
            recording.File.Warn(
                $"{sign}. If it is demodulated audio and not IQ, these figures mean nothing: record the baseband."
            );
        }
    }
}
