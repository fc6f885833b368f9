using System.IO.Hashing;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Iq;

/// <summary>SDRangel's own format. It has no signature, but its header has a checksum.</summary>
internal static class SdriqFile
{
    private const int HeaderBytes = 32;

    public static IqRecording? TryOpen(InputFile file, IqFacts given)
    {
        ReadOnlySpan<byte> head = file.Content.Head;
        if (
            head.Length < HeaderBytes
            || Crc32.HashToUInt32(head[..28]) != BitConverter.ToUInt32(head[28..])
            || BitConverter.ToInt32(head[20..]) is not ((16 or 24) and int bits)
        )
        {
            return file.Path.EndsWith(".sdriq", StringComparison.OrdinalIgnoreCase) && given.Type is null
                ? throw file.Error(
                    "its SDRangel header is damaged, or older than version 4.2.1. Mend it with SDRangel's rescuesdriq."
                )
                : null;
        }
        // Older versions count seconds, and newer ones milliseconds.
        double stamp = BitConverter.ToUInt64(head[12..]);
        double epochS = stamp > 1e11 ? stamp / 1000 : stamp;
        IqFacts stated = new(
            CenterHz: BitConverter.ToUInt64(head[4..]),
            SampleRateHz: BitConverter.ToUInt32(head),
            StartUtc: epochS is > 1e8 and < 7e9 ? DateTime.UnixEpoch.AddMilliseconds(Math.Round(1000 * epochS)) : null
        )
        {
            Type = new(NumberKind.Signed, bits == 16 ? 16 : 32) { UsedBits = bits },
            Recorder = "SDRangel",
            StartOrigin = "its header, in UTC",
        };
        new SliceStream(file.Content, HeaderBytes).CopyTo(Stream.Null);
        return IqRecording.Of(
            file,
            "a recording",
            (given with { Type = null }).Or(stated),
            new SliceStream(file.Content, long.MaxValue)
        );
    }
}
