using System.Globalization;

namespace EdgeOccupancy.Scoring;

/// <summary>The real sweep logs, whose counts at a fixed threshold EXPECTED.tsv gives.</summary>
internal static class LogTrials
{
    public static IEnumerable<Trial> All() =>
        from line in File.ReadLines(Repository.PathOf("../shared/data/EXPECTED.tsv")).Skip(1)
        let cells = line.Split('\t')
        select new Trial($"log-{Path.GetFileNameWithoutExtension(cells[0].Replace(".gz", ""))}", () =>
            Judge(cells[0], cells[1], cells[2..])
        );

    private static Outcome Judge(string file, string thresholdDb, string[] expected)
    {
        Recorded recorded = Recorded.Import(
            File.ReadAllBytes(Repository.PathOf($"../shared/data/{file}")),
            Recorded.Options(double.Parse(thresholdDb, CultureInfo.InvariantCulture)),
            Path.GetFileName(file)
        );
        IReadOnlyList<ChannelSummary> channels = recorded.Channels;
        string[] found =
        [
            $"{channels.Count}",
            $"{channels.Sum(each => each.Total.Observations)}",
            $"{channels.Sum(each => each.Total.Busy)}",
        ];
        static string Said(string[] counts) => $"{counts[0]} steps, {counts[2]} of {counts[1]} busy";
        return new([new("counts", Said(expected), Said(found), found.SequenceEqual(expected))], recorded.Records);
    }
}
