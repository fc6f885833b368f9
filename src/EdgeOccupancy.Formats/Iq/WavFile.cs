using System.Globalization;
using System.Text.RegularExpressions;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Formats.Input;
using static System.Buffers.Binary.BinaryPrimitives;

namespace EdgeOccupancy.Formats.Iq;

/// <summary>I and Q as the left and right of a WAV file, as SDR#, HDSDR and their kin record them.</summary>
internal static partial class WavFile
{
    private const int Pcm = 1;
    private const int Float = 3;
    private const int Extensible = 0xFFFE;

    public static IqRecording? TryOpen(InputFile file, IqFacts given)
    {
        ReadOnlySpan<byte> head = file.Content.Head;
        bool isRiff = head.StartsWith("RIFF"u8) || head.StartsWith("RF64"u8);
        if (head.Length < 12 || !isRiff || !head[8..].StartsWith("WAVE"u8))
        {
            return null;
        }
        IqFacts stated = new();
        long at = 12;
        while (at + 8 <= head.Length)
        {
            ReadOnlySpan<byte> chunk = head[(int)at..];
            ReadOnlySpan<byte> body = chunk[8..];
            uint length = ReadUInt32LittleEndian(chunk[4..]);
            if (chunk.StartsWith("data"u8))
            {
                new SliceStream(file.Content, at + 8).CopyTo(Stream.Null);
                // A recorder that was cut off never filled the length in, and beyond 4 GB it cannot.
                bool toEnd = length is 0 or uint.MaxValue || file.LengthBytes > uint.MaxValue;
                IqFacts givenButFormat = given with { Format = null };
                IqFacts facts = givenButFormat.Or(stated).Or(FromName(file.Path, stated.SampleRateHz));
                SliceStream samples = new(file.Content, toEnd ? long.MaxValue : length);
                return IqRecording.Of(file, facts, samples);
            }
            if (chunk.StartsWith("fmt "u8) && body.Length >= 26)
            {
                stated = stated with
                {
                    Format = FormatOf(file, body),
                    SampleRateHz = ReadUInt32LittleEndian(body[4..]),
                };
            }
            if (chunk.StartsWith("auxi"u8) && AuxiliaryCenterHz(body, length) is { } centerHz)
            {
                stated = stated with { CenterHz = centerHz };
            }
            at += 8L + length + (length % 2);
        }
        throw file.Error("it is a WAV file with no samples. Check that it was copied whole.");
    }

    /// <summary>The chunk's times are local in some programs and UTC in others, so they are not used.</summary>
    private static uint? AuxiliaryCenterHz(ReadOnlySpan<byte> body, uint lengthBytes)
    {
        if (lengthBytes < 36 || body.Length < 36 || body[0] == '<')
        {
            return null;
        }
        uint centerHz = ReadUInt32LittleEndian(body[32..]);
        return centerHz > 0 ? centerHz : null;
    }

    private static IqFormat FormatOf(InputFile file, ReadOnlySpan<byte> format)
    {
        int tag = ReadUInt16LittleEndian(format);
        int channels = ReadUInt16LittleEndian(format[2..]);
        int bits = ReadUInt16LittleEndian(format[14..]);
        int encoding = tag == Extensible ? ReadUInt16LittleEndian(format[24..]) : tag;
        return (channels, encoding, bits) switch
        {
            (not 2, _, _) => throw file.Error(
                $"it has {Core.Text.Quantity.Count(channels, "channel")}, and IQ has two. "
                    + "Record the baseband, not the audio."
            ),
            (_, Pcm, 8) => IqFormat.Cu8,
            (_, Pcm, 16) => IqFormat.Cs16,
            (_, Float, 32) => IqFormat.Cf32,
            _ => throw file.Error(
                $"its samples are of type {tag} with {bits} bits. Convert it to 8 or 16-bit PCM, or 32-bit float."
            ),
        };
    }

    /// <summary>
    /// The header has the rate, so a frequency in the name is the centre: 7100000Hz, or a bare number just before the
    /// rate.
    /// </summary>
    private static IqFacts FromName(string path, double? rateHz)
    {
        string name = Path.GetFileName(path);
        IqFacts named = IqFacts.FromName(path);
        double? bareHz = BarePair()
            .Matches(name)
            .Where(pair => pair.Groups[2].Value == $"{rateHz}")
            .Select(pair => (double?)double.Parse(pair.Groups[1].ValueSpan, provider: null))
            .FirstOrDefault();
        double? otherThanRateHz = named.SampleRateHz == rateHz ? null : named.SampleRateHz;
        return new(CenterHz: named.CenterHz ?? otherThanRateHz ?? bareHz, StartUtc: StartUtcIn(name));
    }

    private static DateTime? StartUtcIn(string name)
    {
        string stamp = UtcStamp().Match(name).Value;
        bool isTime = DateTime.TryParseExact(
            stamp,
            "yyyyMMdd_HHmmssK",
            null,
            DateTimeStyles.AdjustToUniversal,
            out var utc
        );
        return isTime ? utc : null;
    }

    [GeneratedRegex("(?<![0-9])([0-9]{6,11})(?=_([0-9]+))")]
    private static partial Regex BarePair();

    [GeneratedRegex("20[0-9]{6}_[0-9]{6}Z")]
    private static partial Regex UtcStamp();
}
