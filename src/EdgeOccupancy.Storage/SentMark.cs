using System.Globalization;
using System.Text;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Storage;

/// <summary>
/// The sequence up to which a broker has accepted a stream, and the entries below it that were held back.
/// Losing the mark only causes repeats, which receivers drop.
/// </summary>
internal static class SentMark
{
    public static long Read(StoreDirectory directory, string stream) =>
        Number(Lines(directory, stream, "sent").FirstOrDefault());

    public static void Write(StoreDirectory directory, string stream, long sequence) =>
        Replace(directory, stream, "sent", $"{sequence}\n");

    public static IEnumerable<SequenceRange> ReadHeldBack(StoreDirectory directory, string stream) =>
        Lines(directory, stream, "held-back")
            .Select(line => line.Split(' '))
            .Select(ends => new SequenceRange(stream, Number(ends[0]), Number(ends[^1])))
            .Where(range => range.IsValid());

    public static void WriteHeldBack(StoreDirectory directory, string stream, IEnumerable<SequenceRange> ranges) =>
        Replace(directory, stream, "held-back", string.Concat(ranges.Select(range => $"{range.First} {range.Last}\n")));

    private static long Number(string? text) =>
        long.TryParse(text, CultureInfo.InvariantCulture, out long number) ? number : 0;

    private static void Replace(StoreDirectory directory, string stream, string name, string text) =>
        directory.Disk.Replace(Path.Combine(directory.StreamPath(stream), name), Encoding.ASCII.GetBytes(text));

    private static string[] Lines(StoreDirectory directory, string stream, string name)
    {
        try
        {
            return File.ReadAllLines(Path.Combine(directory.StreamPath(stream), name));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }
}
