using System.Text.RegularExpressions;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Iq;

/// <summary>I and Q as the left and right of a WAV file, as SDR#, HDSDR and their kin record them.</summary>
internal static partial class WavFile
{
    private const int Pcm = 1;
    private const int Float = 3;
    private const int Extensible = 0xFFFE;

    public static IqRecording? TryOpen(InputFile file, IqFacts given, TimeZoneInfo zone)
    {
        ReadOnlySpan<byte> head = file.Content.Head;
        bool isRiff = head.StartsWith("RIFF"u8) || head.StartsWith("RF64"u8) || head.StartsWith("BW64"u8);
        if (head.Length < 12 || !isRiff || !head[8..].StartsWith("WAVE"u8))
        {
            return null;
        }
        var (dataAt, dataBytes) = Find(head, "data"u8)
            ?? throw file.Error("it is a WAV file with no samples. Check that it was copied whole.");
        ReadOnlySpan<byte> sizes = Body(head, "ds64"u8);
        long statedBytes =
            dataBytes == uint.MaxValue && sizes.Length >= 16
                ? Math.Clamp(BitConverter.ToInt64(sizes[8..]), 0, 1L << 50)
                : dataBytes;

        IqFacts format = FormatOf(file, Body(head, "fmt "u8));
        IqFacts named = FromName(file, format.SampleRateHz, zone);
        ReadOnlySpan<byte> auxi = Body(head, "auxi"u8);
        IqFacts stated = AuxiChunk.IsXml(auxi)
            ? AuxiChunk.ReadXml(auxi)
            : AuxiChunk.ReadBinary(file, auxi, isFinished: statedBytes > 0, zone);
        // A name tells which recorder it is, and so the zone. The binary chunk does not.
        stated = named.StartUtc is null || AuxiChunk.IsXml(auxi) ? stated : stated with { StartUtc = null };
        WarnOfDoubts(file, given, stated, named);

        new SliceStream(file.Content, dataAt).CopyTo(Stream.Null);
        IqFacts facts = (given with { Type = null }).Or(format).Or(stated).Or(named);
        return IqRecording.Of(file, "a WAV recording", facts, new WavSamples(file, file.Content, statedBytes));
    }

    private static void WarnOfDoubts(InputFile file, IqFacts given, IqFacts stated, IqFacts named)
    {
        // Some names round to kilohertz.
        if (given.CenterHz is null && Math.Abs((stated.CenterHz - named.CenterHz) ?? 0) > 1000)
        {
            file.Warn(
                $"its header gives a centre of {Quantity.Hz(stated.CenterHz!.Value)}, "
                    + $"and its name {Quantity.Hz(named.CenterHz!.Value)}. The header's is used; for the other, "
                    + "add --center."
            );
        }
    }

    /// <summary>Among the chunks up to the samples.</summary>
    private static (int BodyAt, uint LengthBytes)? Find(ReadOnlySpan<byte> head, ReadOnlySpan<byte> name)
    {
        long at = 12;
        while (at + 8 <= head.Length)
        {
            ReadOnlySpan<byte> chunk = head[(int)at..];
            uint length = BitConverter.ToUInt32(chunk[4..]);
            if (chunk.StartsWith(name))
            {
                return ((int)at + 8, length);
            }
            at = chunk.StartsWith("data"u8) ? head.Length : at + 8 + length + (length % 2);
        }
        return null;
    }

    private static ReadOnlySpan<byte> Body(ReadOnlySpan<byte> head, ReadOnlySpan<byte> name) =>
        Find(head, name) is var (at, length) ? head.Slice(at, (int)Math.Min(length, head.Length - at)) : [];

    private static IqFacts FormatOf(InputFile file, ReadOnlySpan<byte> format)
    {
        if (format.Length < 16)
        {
            throw file.Error("it is a WAV file that does not state its format. Check that it was copied whole.");
        }
        int tag = BitConverter.ToUInt16(format);
        int channels = BitConverter.ToUInt16(format[2..]);
        int bits = BitConverter.ToUInt16(format[14..]);
        int encoding = tag == Extensible && format.Length >= 26 ? BitConverter.ToUInt16(format[24..]) : tag;
        SampleType type = (channels, encoding, bits) switch
        {
            (not 2, _, _) => throw file.Error(
                $"it has {Quantity.Count(channels, "channel")}, and IQ has two. Record the baseband, not the audio."
            ),
            (_, Pcm, 8) => new(NumberKind.Unsigned, bits),
            (_, Pcm, 16 or 24 or 32) => new(NumberKind.Signed, bits),
            (_, Float, 32 or 64) => new(NumberKind.Float, bits),
            _ => throw file.Error(
                $"its samples are of type {encoding} with {bits} bits, which is packed audio. Record the baseband, "
                    + "as PCM or float."
            ),
        };
        return new(SampleRateHz: BitConverter.ToUInt32(format[4..])) { Type = type };
    }

    /// <summary>
    /// The header has the rate, so a frequency in the name is the centre: 7100000Hz, or a bare number just before the
    /// rate.
    /// </summary>
    private static IqFacts FromName(InputFile file, double? rateHz, TimeZoneInfo zone)
    {
        IqFacts named = RecordingName.Read(file, zone);
        double? bareHz = BarePair()
            .Matches(Path.GetFileName(file.Path))
            .Where(pair => pair.Groups[2].Value == $"{rateHz}")
            .Select(pair => (double?)double.Parse(pair.Groups[1].ValueSpan, provider: null))
            .FirstOrDefault();
        double? otherThanRateHz = named.SampleRateHz == rateHz ? null : named.SampleRateHz;
        return named with { CenterHz = named.CenterHz ?? otherThanRateHz ?? bareHz };
    }

    [GeneratedRegex("(?<![0-9])([0-9]{6,11})(?=_([0-9]+))")]
    private static partial Regex BarePair();
}
