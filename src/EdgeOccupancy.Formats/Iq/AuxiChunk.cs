using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using EdgeOccupancy.Formats.Input;
using EdgeOccupancy.Formats.Sweeps;

namespace EdgeOccupancy.Formats.Iq;

/// <summary>Where recorders put the centre and the time in a WAV file: in binary, or as SDR Console's XML.</summary>
internal static partial class AuxiChunk
{
    private const int TimeBytes = 16;

    public static bool IsXml(ReadOnlySpan<byte> body) =>
        body is [(byte)'<', ..] or [0xFF, 0xFE, (byte)'<', ..] or [0xEF, 0xBB, 0xBF, (byte)'<', ..];

    public static IqFacts ReadXml(ReadOnlySpan<byte> body)
    {
        string xml = (TextFile.Utf16Of(body) ?? Encoding.UTF8).GetString(body);
        string Value(string name) =>
            Attribute().Matches(xml).FirstOrDefault(match => match.Groups["name"].Value == name)?.Groups["value"].Value
            ?? "";
        double? Number(string name) =>
            double.TryParse(Value(name), CultureInfo.InvariantCulture, out double number) && number > 0 ? number : null;

        bool hasText = DateTime.TryParseExact(
            Value("CurrentTimeUTC"),
            "dd-MM-yyyy HH:mm:ss",
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal,
            out DateTime text
        );
        DateTime? startUtc = Number("UTCSeconds") is > 1e8 and < 7e9 and double epochS
            ? DateTime.UnixEpoch.AddSeconds(epochS)
            : null;
        return new(
            CenterHz: Number("RadioCenterFreq"),
            StartUtc: startUtc ?? (hasText && text.Year is >= 1971 and <= 2200 ? text : null)
        )
        {
            Recorder = "SDR Console",
            StartOrigin = "its header, in UTC",
        };
    }

    /// <summary>
    /// A start, a stop and the centre. The times are UTC, except in SDRangel, which also never fills the stop in.
    /// </summary>
    /// <param name="isFinished">The recorder closed the file.</param>
    public static IqFacts ReadBinary(InputFile file, ReadOnlySpan<byte> body, bool isFinished, TimeZoneInfo zone)
    {
        if (body.Length < (2 * TimeBytes) + 4)
        {
            return new();
        }
        uint centerHz = BitConverter.ToUInt32(body[(2 * TimeBytes)..]);
        bool isLocal = isFinished && TimeOf(body[TimeBytes..]) is null;
        DateTime? startUtc = TimeOf(body) is { } start
            ? new LogClock(file, isLocal ? zone : TimeZoneInfo.Utc).ToUtc(start, line: null)
            : null;
        return new(CenterHz: centerHz > 0 ? centerHz : null, StartUtc: startUtc)
        {
            StartOrigin = isLocal
                ? $"its header, in SDRangel's local time, taken as {zone.Id}"
                : "its header, taken as UTC",
        };
    }

    /// <summary>Windows' SYSTEMTIME.</summary>
    private static DateTime? TimeOf(ReadOnlySpan<byte> bytes)
    {
        ReadOnlySpan<ushort> parts = System.Runtime.InteropServices.MemoryMarshal.Cast<byte, ushort>(
            bytes[..TimeBytes]
        );
        return
            parts is [>= 1971 and <= 2200, >= 1 and <= 12, _, >= 1, < 24, < 60, < 60, < 1000]
            && parts[3] <= DateTime.DaysInMonth(parts[0], parts[1])
            ? new DateTime(parts[0], parts[1], parts[3], parts[4], parts[5], parts[6], parts[7])
            : null;
    }

    [GeneratedRegex("\\s(?<name>[A-Za-z]{1,40})=\"(?<value>[^\"]{0,200})\"")]
    private static partial Regex Attribute();
}
