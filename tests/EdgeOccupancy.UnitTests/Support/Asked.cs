using System.Text;
using EdgeOccupancy.Formats.Tables;
using EdgeOccupancy.Web.Reports;

namespace EdgeOccupancy.UnitTests;

/// <summary>What the tables and the report say of some records.</summary>
internal sealed class Asked(IEnumerable<IntervalRecord> records, params ListedChannel[] assignments)
{
    public int? ThresholdDb { get; init; }

    public int? ResolutionS { get; init; }

    private Question Question =>
        new(TimeZoneInfo.Utc)
        {
            ThresholdDb = ThresholdDb,
            ResolutionS = ResolutionS,
            Assignments = assignments.Length > 0 ? assignments : null,
        };

    private Timeline Timeline => Recorded.Of(records).Timeline(ThresholdDb);

    public static ListedChannel Licence(long hz, string name = "", double widthHz = 12_500) =>
        new(new(hz, widthHz, name), null);

    public string[] Column(ResultRows per, string name)
    {
        using MemoryStream csv = new();
        _ = Answer.Write(Timeline, Question, per, columns => new CsvRowWriter(csv, columns));
        string[] lines = Encoding.UTF8.GetString(csv.ToArray()).TrimEnd('\n').Split('\n');
        int place = Array.IndexOf(lines[0].Split(','), name);
        return [.. lines.Skip(1).Select(line => line.Split(',')[place])];
    }

    public string[] Cautions(ResultRows per) =>
        [
            .. Answer
                .Write(Timeline, Question, per, columns => new CsvRowWriter(Stream.Null, columns))
                .Select(caution => caution.Key),
        ];

    public ReportModel Reported(Site? site = null) => Report.Build(Timeline, Question, null, "", site);
}
