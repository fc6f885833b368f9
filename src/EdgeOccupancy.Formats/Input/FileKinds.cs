using System.Text.RegularExpressions;

namespace EdgeOccupancy.Formats.Input;

/// <summary>What a file seems to be, so that a refusal can say so.</summary>
internal static partial class FileKinds
{
    private const int GlanceBytes = 2000;

    public static bool IsZip(ReadOnlySpan<byte> head) => head.StartsWith("PK\x03\x04"u8);

    public static bool IsOldOffice(ReadOnlySpan<byte> head) => head is [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <summary>Without a byte-order mark and blank lines.</summary>
    public static ReadOnlySpan<byte> Beginning(InputFile file) => file.Content.Head.TrimStart("\uFEFF \r\n\t"u8);

    /// <summary>Null for other text.</summary>
    public static string? OfMeasurementOrBinary(InputFile file) =>
        OfBinary(file.Content.Head) ?? (SweepLog().IsMatch(Glance(file)) ? "a sweep log" : null);

    /// <summary>Null for text.</summary>
    public static string? OfBinary(ReadOnlySpan<byte> head) =>
        head switch
        {
            _ when IsZip(head) && head.IndexOf("opendocument"u8) is > 0 and < 100 => "an OpenDocument file",
            _ when IsZip(head) => head.IndexOf("xl/work"u8) >= 0 ? "an Excel workbook" : "a zip archive",
            _ when IsOldOffice(head) => "an old Office file",
            _ when head.StartsWith("%PDF"u8) => "a PDF document",
            _ when head.StartsWith("RIFF"u8) || head.StartsWith("RF64"u8) => "a WAV recording",
            _ when head.StartsWith("ZIQ"u8) => "a packed SatDump recording",
            _ when head.StartsWith("fLaC"u8) || head.StartsWith("OggS"u8) || head.StartsWith("ID3\x03"u8) =>
                "packed audio",
            [0x89, (byte)'P', (byte)'N', (byte)'G', ..] or [0xFF, 0xD8, 0xFF, ..] => "a picture",
            [0xFD, (byte)'7', (byte)'z', ..]
            or [(byte)'7', (byte)'z', 0xBC, ..]
            or [0x28, 0xB5, 0x2F, 0xFD, ..]
            or [(byte)'B', (byte)'Z', (byte)'h', _, (byte)'1', ..] => "packed with something other than gzip",
            _ => IsText(head[..Math.Min(head.Length, GlanceBytes)]) ? null : "binary data",
        };

    public static string Glance(InputFile file)
    {
        ReadOnlySpan<byte> beginning = Beginning(file);
        return TextFile.Decode(beginning[..Math.Min(beginning.Length, GlanceBytes)]);
    }

    private static bool IsText(ReadOnlySpan<byte> bytes)
    {
        int controls = 0;
        foreach (byte value in bytes.Trim((byte)0))
        {
            controls += value is < (byte)'\t' or (> (byte)'\r' and < 0x1A) or 0x7F ? 1 : 0;
        }
        return controls <= 1 + (bytes.Length / 50);
    }

    [GeneratedRegex(
        @"^([0-9]{4}-[0-9]{2}-[0-9]{2}, ?[0-9:.]{8,}(, ?[0-9.]+){4}, "
            + @"?-?[0-9]|FileType\s|RF Explorer CSV|# rtl-power-fftw)"
    )]
    private static partial Regex SweepLog();
}
