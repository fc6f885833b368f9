using System.IO.Hashing;
using System.Numerics;
using System.Text;

namespace EdgeOccupancy.UnitTests;

/// <summary>
/// One recording in every form: 250 kS/s around 156.8 MHz, with a carrier of −12 dBFS on 156.85 MHz in its last
/// quarter.
/// </summary>
internal static class SampleRecordings
{
    public const int Samples = 20_000;

    public static Complex[] Values { get; } =
        Signals.Noise(Samples, -30, seed: 16).WithTone(0.2, -12, n => n >= 15_000);

    /// <param name="type">As SigMF names it, but also with 24 bits.</param>
    /// <param name="fullScale">Where the values do not fill their words.</param>
    public static byte[] Encode(string type, double? fullScale = null)
    {
        int bytes = int.Parse(type[2..].Split('_')[0], null) / 8;
        double scale = fullScale ?? Math.Pow(2, (8 * bytes) - 1);
        IEnumerable<byte> Word(double value)
        {
            byte[] little = type[1] switch
            {
                'f' => bytes == 4 ? BitConverter.GetBytes((float)value) : BitConverter.GetBytes(value),
                'i' => BitConverter.GetBytes((long)Math.Round(value * scale))[..bytes],
                _ => BitConverter.GetBytes((long)Math.Floor((value + 1) * scale))[..bytes],
            };
            return type.EndsWith("_be", StringComparison.Ordinal) ? Enumerable.Reverse(little) : little;
        }
        return [.. Values.SelectMany(value => Word(value.Real).Concat(Word(value.Imaginary)))];
    }

    public static byte[] Chunk(string name, byte[] body, uint? statedBytes = null) =>
        [.. Encoding.ASCII.GetBytes(name), .. BitConverter.GetBytes(statedBytes ?? (uint)body.Length), .. body];

    public static byte[] Wav(
        string type = "ci16",
        byte[]? auxi = null,
        uint? statedBytes = null,
        bool isExtensible = false,
        bool isRf64 = false,
        byte[]? samples = null
    )
    {
        samples ??= Encode(type);
        int bytes = int.Parse(type[2..], null) / 8;
        int encoding = type[1] == 'f' ? 3 : 1;
        byte[] extension = isExtensible ? [.. Words(22, 8 * bytes, 3, 0, encoding), .. new byte[14]] : [];
        byte[] format =
        [
            .. Words(isExtensible ? 0xFFFE : encoding, 2),
            .. BitConverter.GetBytes(250_000),
            .. BitConverter.GetBytes(500_000 * bytes),
            .. Words(2 * bytes, 8 * bytes),
            .. extension,
        ];
        byte[] sizes = isRf64
            ? Chunk("ds64", [.. new byte[8], .. BitConverter.GetBytes((long)samples.Length), .. new byte[12]])
            : [];
        byte[] data = Chunk("data", samples, isRf64 ? uint.MaxValue : statedBytes);
        byte[] after = statedBytes is null ? Chunk("LIST", new byte[40_000]) : [];
        return Chunk(
            isRf64 ? "RF64" : "RIFF",
            [
                .. "WAVE"u8,
                .. sizes,
                .. Chunk("fmt ", format),
                .. auxi is null ? [] : Chunk("auxi", auxi),
                .. data,
                .. after,
            ]
        );
    }

    /// <summary>It begins on 4 March 2026, at 14:15 past this hour.</summary>
    public static byte[] Auxi(int hour, bool hasStop = true)
    {
        byte[] time = Words(2026, 3, 3, 4, hour, 14, 15, 0);
        return [.. time, .. hasStop ? time : new byte[16], .. BitConverter.GetBytes(156_800_000), .. new byte[128]];
    }

    public static byte[] ConsoleAuxi() =>
        Encoding.Unicode.GetBytes(
            "<?xml version=\"1.0\"?><SDR-XML-Root><Definition RadioCenterFreq=\"156800000\" "
                + "UTCSeconds=\"1772630055\"/></SDR-XML-Root>"
        );

    public static byte[] Sdriq(int bits, long stamp)
    {
        byte[] header =
        [
            .. BitConverter.GetBytes(250_000),
            .. BitConverter.GetBytes(156_800_000L),
            .. BitConverter.GetBytes(stamp),
            .. BitConverter.GetBytes((long)bits),
        ];
        return [.. header, .. Crc32.Hash(header), .. bits == 16 ? Encode("ci16") : Encode("ci32", fullScale: 1 << 23)];
    }

    private static byte[] Words(params int[] values) =>
        [.. values.SelectMany(value => BitConverter.GetBytes((ushort)value))];
}
