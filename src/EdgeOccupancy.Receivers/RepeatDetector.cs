using System.IO.Hashing;

namespace EdgeOccupancy.Receivers;

/// <summary>
/// Notices a driver that hands over the same buffer again and again, as some do after an unplug. Real noise never
/// repeats.
/// </summary>
internal sealed class RepeatDetector
{
    /// <summary>
    /// Buffers are multiples of the stride, up to 256 KiB, so a repeat brings the same bytes to a later probe.
    /// </summary>
    private const int StrideBytes = 4096;
    private const int ProbeBytes = 128;
    private const int Remembered = 64;
    private readonly ulong[] _recent = new ulong[Remembered];
    private long _position;
    private long _probes;
    private int _streak;

    /// <summary>Every byte of the stream must pass, also those that are dropped.</summary>
    /// <param name="mayRepeat">They are then only counted, so that later probes keep their places.</param>
    /// <exception cref="ReceiverException">The samples repeat.</exception>
    public void Check(ReadOnlySpan<byte> bytes, bool mayRepeat = false)
    {
        int firstProbe = (int)((StrideBytes - (_position % StrideBytes)) % StrideBytes);
        for (int at = firstProbe; !mayRepeat && at + ProbeBytes <= bytes.Length; at += StrideBytes)
        {
            ulong probe = XxHash3.HashToUInt64(bytes.Slice(at, ProbeBytes));
            _streak = _recent.AsSpan().Contains(probe) ? _streak + 1 : 0;
            _recent[_probes % Remembered] = probe;
            _probes++;
            if (_streak >= 2)
            {
                throw new ReceiverException(
                    "The receiver delivers the same samples again and again. "
                        + "Check its cable and the power supply; if the gain is at its lowest, raise it."
                );
            }
        }
        _position += bytes.Length;
    }
}
