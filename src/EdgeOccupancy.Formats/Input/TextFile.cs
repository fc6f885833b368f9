using System.Text;
using System.Text.Unicode;
using EdgeOccupancy.Core;

namespace EdgeOccupancy.Formats.Input;

/// <summary>Text as Notepad and spreadsheets save it.</summary>
internal static class TextFile
{
    private const int MostBytes = 64 << 20;
    private static readonly Encoding WesternWindows = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    /// <summary>A small file whole, with its lines ending in LF.</summary>
    public static string Read(string path, Action<string> warn)
    {
        using InputFile file = new(path, warn);
        file.DecodeAsText();
        using MemoryStream bytes = new();
        byte[] chunk = new byte[1 << 16];
        int count = file.Content.Read(chunk);
        while (count > 0)
        {
            if (bytes.Length >= MostBytes)
            {
                throw new InputException(
                    $"{path} is larger than {MostBytes >> 20} MB. Check that it is the right file."
                );
            }
            bytes.Write(chunk, 0, count);
            count = file.Content.Read(chunk);
        }
        ReadOnlySpan<byte> content = bytes.GetBuffer().AsSpan(0, (int)bytes.Length);
        if (!Utf8.IsValid(content))
        {
            file.Warn("it is not UTF-8, so it was read as Windows-1252. If names look wrong, save it as UTF-8.");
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
