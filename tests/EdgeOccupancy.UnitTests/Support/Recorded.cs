using System.Text;
using EdgeOccupancy.Core.Analysis.Emitters;
using EdgeOccupancy.Formats.Importing;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.UnitTests;

/// <summary>Collects the records and warnings of a measurement.</summary>
internal sealed class Recorded
{
    public List<IntervalRecord> Records { get; } = [];

    public List<string> Warnings { get; } = [];

    public IReadOnlyList<ChannelSummary> Channels => new Summary(Timeline(), TimeZoneInfo.Utc).Channels;

    public static ImportOptions Options(double thresholdDb = -40, int intervalS = 900) =>
        new([], ThresholdRule.Fixed(thresholdDb), intervalS) { Log = new(TimeZoneInfo.Utc) };

    public static Recorded Of(IEnumerable<IntervalRecord> records)
    {
        Recorded recorded = new();
        recorded.Records.AddRange(records);
        return recorded;
    }

    public static Recorded Import(string text, ImportOptions? options = null) =>
        Import(Encoding.UTF8.GetBytes(text), options);

    public static Recorded Import(byte[] bytes, ImportOptions? options = null, string name = "log.csv")
    {
        Recorded recorded = new();
        using InputFile file = new(name, new MemoryStream(bytes), recorded.Warnings.Add);
        Importer.Import(file, options ?? Options(), [new(recorded.Records.Add)], () => { });
        // Whatever a reader lets through must be within the limits of a stored record.
        recorded.Records.ForEach(record => PackedRecord.Of(record).Unpack());
        return recorded;
    }

    /// <summary>One channel, looked at once per <paramref name="revisitS"/>, with the threshold at -40 dB.</summary>
    /// <param name="levelDb">By seconds since <see cref="Logs.Start"/>; null where nobody looked.</param>
    public static Recorded OneChannel(
        double durationS,
        double revisitS,
        Func<double, double?> levelDb,
        int intervalS = 900,
        BandInfo? info = null,
        bool logsTransmissions = false
    )
    {
        Recorded recorded = new();
        Band band = new(info ?? new("band"), [new(Logs.FirstHz, Logs.StepHz)], ThresholdRule.Fixed(-40))
        {
            LogsTransmissions = logsTransmissions,
        };
        Layout layout = new([band], new(revisitS));
        Look look = LookAt(layout.Add(0, new(band, [.. band.Channels])), noiseDb: -60);
        Pipeline pipeline = recorded.Pipeline(layout, intervalS);
        for (int k = 0; k * revisitS < durationS; k++)
        {
            if (levelDb(k * revisitS) is { } level)
            {
                look.Groups[0].LevelsDb[0] = (float)level;
                pipeline.Add(look, Logs.Start.AddSeconds(k * revisitS));
            }
        }

        pipeline.Close();
        return recorded;
    }

    public static Look LookAt(RecordedGroup group, double noiseDb) =>
        new([new(group) { IsObserved = true, NoiseDb = noiseDb }]);

    public Pipeline Pipeline(Layout layout, int intervalS = 900)
    {
        RecordHeader header = new(intervalS, new(SourceKind.IqReceiver, "dBFS"), Site.Unknown, _ =>
            new(ClockSource.Ntp)
        );
        return new(layout, header, Records.Add);
    }

    public Timeline Timeline(int? thresholdDb = null) =>
        new([.. Records.OrderBy(record => record.StartUtc).Select(PackedRecord.Of)], thresholdDb);

    public List<EmitterRow> Emitters()
    {
        Timeline timeline = Timeline();
        EmitterWatch watch = new(timeline);
        _ = new Summary(timeline, TimeZoneInfo.Utc, watch.Add);
        return watch.Rows();
    }

    public List<Transmission> Transmissions()
    {
        List<Transmission> all = [];
        TransmissionWatch watch = new(all.Add);
        _ = new Summary(Timeline(), TimeZoneInfo.Utc, watch.Add);
        watch.Finish();
        return all;
    }

    /// <summary>Every count of every record, for comparing two measurements.</summary>
    public string[] Counts() =>
        [
            .. from record in Records
            from channel in record.Hops.SelectMany(hop => hop.Channels)
            select $"{record.StartUtc:s} {channel.FrequencyHz} {channel.Observations} "
                + $"{channel.Busy} {channel.LevelMaxDb}",
        ];
}
