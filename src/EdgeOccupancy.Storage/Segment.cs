using System.Globalization;
using System.IO.Enumeration;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Storage;

/// <summary>
/// A file of consecutive entries that share a label. The name is enough to find entries by sequence or by day.
/// </summary>
/// <param name="Label">
/// The UTC day of its records, marked when their clock was doubtful, or <see cref="Corrections"/>.
/// </param>
internal sealed record Segment(string Path, long FirstSequence, string Label)
{
    public const string Corrections = "clock";
    private const string DoubtfulMark = "-doubtful";
    private const string DayLayout = "yyyyMMdd";

    public bool IsDoubtful => Label.EndsWith(DoubtfulMark, StringComparison.Ordinal);

    public DateTime? DayUtc
    {
        get
        {
            const DateTimeStyles AsUtc = DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal;
            ReadOnlySpan<char> text = Label.AsSpan(0, Math.Min(Label.Length, DayLayout.Length));
            bool isDay = DateTime.TryParseExact(text, DayLayout, CultureInfo.InvariantCulture, AsUtc, out var day);
            return isDay ? day : null;
        }
    }

    public static string LabelOf(Entry entry)
    {
        if (entry is not IntervalRecord record)
        {
            return Corrections;
        }
        string day = record.StartUtc.ToString(DayLayout, CultureInfo.InvariantCulture);
        return record.Clock.Source == ClockSource.Unsynchronised ? day + DoubtfulMark : day;
    }

    public static Segment Named(string streamDirectory, long firstSequence, string label) =>
        new(System.IO.Path.Combine(streamDirectory, $"{firstSequence:D10}-{label}.db"), firstSequence, label);

    /// <summary>In order of sequence.</summary>
    public static List<Segment> In(string streamDirectory)
    {
        if (!Directory.Exists(streamDirectory))
        {
            return [];
        }
        FileSystemEnumerable<Segment?> files = new(streamDirectory, FromEntry, new() { IgnoreInaccessible = false });
        return [.. files.OfType<Segment>().OrderBy(segment => segment.FirstSequence)];
    }

    /// <summary>What is intact or can be salvaged. A damaged file is reported and left as it is.</summary>
    public List<StoredEntry> Read(Action<string> warn)
    {
        try
        {
            var (entries, whole) = SegmentFile.Read(File.ReadAllBytes(Path));
            if (!whole)
            {
                warn(
                    $"{Path} is damaged: {entries.Count} of its entries could be salvaged, "
                        + "and the time of any others shows as a gap. Check the card."
                );
            }
            return entries;
        }
        catch (FileNotFoundException)
        {
            // Retention has just taken it.
            return [];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            warn($"{Path} cannot be read ({error.Message.TrimEnd('.')}), so its time shows as a gap. Check the card.");
            return [];
        }
    }

    /// <summary>Sets the file aside if it is damaged, and puts what can be salvaged in its place.</summary>
    public void Mend(StoreDirectory directory, Action<string> warn)
    {
        byte[] database = File.ReadAllBytes(Path);
        var (entries, whole) = SegmentFile.Read(database);
        if (whole)
        {
            return;
        }
        string stream = new FileInfo(Path).Directory!.Name;
        string fileName = System.IO.Path.GetFileName(Path);
        string aside = System.IO.Path.Combine(directory.Root, "damaged", $"{stream}-{fileName}");
        directory.Disk.Replace(aside, database);
        if (entries.Count > 0)
        {
            directory.Disk.Replace(Path, SegmentFile.With([], entries));
        }
        else
        {
            directory.Disk.Delete(Path);
        }
        warn(
            $"{Path} was damaged. It is set aside as {aside}, "
                + $"and {entries.Count} of its entries were salvaged. Check the card."
        );
    }

    /// <summary>A year has thousands of files, so their names are read without a regular expression.</summary>
    private static Segment? FromEntry(ref FileSystemEntry file)
    {
        ReadOnlySpan<char> name = file.FileName;
        int digits = name.IndexOfAnyExceptInRange('0', '9');
        bool isSegment = digits is >= 10 and <= 18 && name[digits..] is ['-', _, .., '.', 'd', 'b'];
        if (!isSegment || file.IsDirectory)
        {
            return null;
        }
        long firstSequence = long.Parse(name[..digits], CultureInfo.InvariantCulture);
        return new(file.ToSpecifiedFullPath(), firstSequence, Label: name[(digits + 1)..^".db".Length].ToString());
    }
}
