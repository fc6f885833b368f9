using System.Globalization;
using System.Text;

namespace EdgeOccupancy.Storage;

/// <summary>The sequence up to which a broker has accepted a stream. Losing it only causes repeats, which receivers drop.</summary>
internal static class SentMark
{
    public static long Read(StoreDirectory directory, string stream) =>
        File.Exists(PathOf(directory, stream)) && long.TryParse(File.ReadAllText(PathOf(directory, stream)), CultureInfo.InvariantCulture, out long sequence) ? sequence : 0;

    public static void Write(StoreDirectory directory, string stream, long sequence) =>
        directory.Disk.Replace(PathOf(directory, stream), Encoding.ASCII.GetBytes($"{sequence}\n"));

    private static string PathOf(StoreDirectory directory, string stream) => Path.Combine(directory.StreamPath(stream), "sent");
}
