using System.Text;
using System.Text.Unicode;

namespace EdgeOccupancy.Formats.Input;

/// <summary>Text as Notepad and spreadsheets save it.</summary>
internal static class TextFile
{
    public const string NotUtf8 =
        "it is not UTF-8, so it was read as Windows-1252. If names look wrong, save it as UTF-8.";

    private static readonly Encoding WesternWindows = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    /// <summary>A small file whole, with its lines ending in LF.</summary>
    public static string Read(string path, Action<string> warn) => Read(path, SizeLimit.SmallText, warn);

    public static string Read(string path, SizeLimit limit, Action<string> warn)
    {
        using InputFile file = new(path, warn);
        return Read(file, limit);
    }

    public static string Read(InputFile file, SizeLimit limit)
    {
        file.DecodeAsText();
        using MemoryStream bytes = file.ReadWhole(limit);
        ReadOnlySpan<byte> content = bytes.GetBuffer().AsSpan(0, (int)bytes.Length);
        if (!Utf8.IsValid(content))
        {
            file.Warn(NotUtf8);
        }
        // Old Windows tools end a file with Ctrl-Z.
        return Decode(content).TrimStart('\uFEFF').TrimEnd('\x1A').Replace("\r\n", "\n").Replace('\r', '\n');
    }

    /// <summary>UTF-8 where it is valid, else the code page that also covers Latin-1.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes) =>
        (Utf8.IsValid(bytes) ? Encoding.UTF8 : WesternWindows).GetString(bytes);

    /// <summary>By its byte-order mark, or by the zero half of plain letters.</summary>
    public static Encoding? Utf16Of(ReadOnlySpan<byte> head) =>
        head switch
        {
            [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };
}
