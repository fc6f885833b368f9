using System.Globalization;
using System.Text.RegularExpressions;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Storage;

/// <summary>A file of consecutive entries that share a label. The name is enough to find entries by sequence or by day.</summary>
/// <param name="Label">The UTC day of its records, marked when their clock was doubtful, or <see cref="Corrections"/>.</param>
internal sealed partial record Segment(string Path, long FirstSequence, string Label)
{
    public const string Corrections = "clock";
    private const string DoubtfulMark = "-doubtful", DayLayout = "yyyyMMdd";

    public bool IsDoubtful => Label.EndsWith(DoubtfulMark, StringComparison.Ordinal);

    public DateTime? DayUtc =>
        DateTime.TryParseExact(Label.Split('-')[0], DayLayout, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal, out var day) ? day : null;

    public static string LabelOf(Entry entry) => entry is IntervalRecord record
        ? record.StartUtc.ToString(DayLayout, CultureInfo.InvariantCulture) + (record.Clock.Source == ClockSource.Unsynchronised ? DoubtfulMark : "")
        : Corrections;

    public static Segment StartingWith(Entry entry, string streamDirectory) =>
        new(System.IO.Path.Combine(streamDirectory, $"{entry.Id.Sequence:D10}-{LabelOf(entry)}.db"), entry.Id.Sequence, LabelOf(entry));

    /// <summary>In order of sequence.</summary>
    public static List<Segment> In(string streamDirectory) => !Directory.Exists(streamDirectory) ? [] :
    [
        .. from path in Directory.EnumerateFiles(streamDirectory, "*.db")
           let name = Name().Match(System.IO.Path.GetFileName(path))
           where name.Success
           let first = long.Parse(name.Groups[1].ValueSpan, CultureInfo.InvariantCulture)
           orderby first
           select new Segment(path, first, name.Groups[2].Value),
    ];

    /// <summary>What is intact. A damaged file is reported and left as it is.</summary>
    public List<StoredEntry> Read(Action<string> warn)
    {
        var (entries, whole) = SegmentFile.Read(File.ReadAllBytes(Path));
        if (!whole)
        {
            warn($"{Path} is damaged: {entries.Count} of its entries could be read, and the time of the others shows as a gap. Check the card.");
        }
        return entries;
    }

    [GeneratedRegex(@"^([0-9]{10,18})-(.+)\.db$")]
    private static partial Regex Name();
}
