using EdgeOccupancy.Core.Records.Encoding;
using EdgeOccupancy.Formats.Tables;
using EdgeOccupancy.Hub.Collecting;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Hub.Storing.Embedded;
using EdgeOccupancy.Hub.Storing.Postgres;
using EdgeOccupancy.Messaging;
using EdgeOccupancy.Storage;
using EdgeOccupancy.Web.Reports;

namespace EdgeOccupancy.UnitTests;

/// <summary>
/// An entry with a valid checksum is either refused at the border, or harmless to all that reads it later.
/// </summary>
[Trait("Needs", "Servers")]
public sealed class EntryFuzzTests : IDisposable
{
    private readonly Scratch _scratch = new();

    private static Identity Tone => new(SignalKind.Fm, new(CodeSystem.Ctcss, 885));

    private static IntervalRecord Genuine { get; } =
        Recorded
            .Import(Logs.RtlPower(Logs.Every(10, 90), (sweep, step) => -30 - (sweep * step % 23), steps: 4))
            .Records[0] with
        {
            Id = new("n", "0123456789abcdef", 1),
            Band = new("band", "mobile", 2, Beacon: true),
            Site = new()
            {
                Name = "site",
                LatitudeDeg = 1,
                LongitudeDeg = 2,
                TimeZone = "Europe/Berlin",
            },
            Source = new(SourceKind.IqReceiver, "dBFS")
            {
                SampleRateHz = 2.4e6,
                GainDb = 30,
                Ppm = 0,
                SettleS = 0.01,
            },
            Clock = new(ClockSource.Unsynchronised, "boot", 900),
            Emitters =
            [
                new(Logs.FirstHz, 8000, -30, 400, 40, 10, 800, Quality.None) { Heard = [new(Tone, 300, -30, 10, 800)] },
            ],
            Transmissions = new(
                [new(10, 400, Logs.FirstHz, 8000, -30, Tone, Quality.None)],
                ResolutionS: 10,
                LeftOut: 0
            ),
            Schedule = new(Logs.Start, TimeSpan.FromHours(4), new(TimeSpan.FromDays(1)), TimeZoneInfo.Utc),
        };

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(false, 1500)]
    [InlineData(true, 300)]
    [Trait("Suite", "Release")]
    public void What_passes_the_border_can_be_stored_exported_and_reported(bool onPostgres, int rounds)
    {
        using Postgres? server = onPostgres ? new() : null;
        using IFleetStore store = server is null
            ? new EmbeddedStore(_scratch["hub"], collects: true, Assert.Fail, new CountingDisk())
            : new PostgresStore(Database.ParseAddress(server.Url));
        byte[] record = EntryCodec.Encode(Genuine);
        byte[] correction = EntryCodec.Encode(
            new ClockCorrection("boot", Logs.Start, 100, Trusted: true) { Id = Genuine.Id }
        );
        Fuzzer fuzzer = new(seed: rounds);
        int passed = 0;
        for (int round = 0; round < rounds; round++)
        {
            string node = $"n{round}";
            if (
                AtBorder(node, fuzzer.MutateEntry(round % 6 == 0 ? correction : record, sequence: 2)) is not { } arrival
            )
            {
                continue;
            }
            passed++;
            store.Add([AtBorder(node, record)!, arrival], Logs.Start.AddDays(1));
            _ = store.HoldingOf(node)!.CoveredPct(Logs.Start.AddDays(1));
            ExportAndReport(FleetReader.Open(store, node));
        }
        (store as EmbeddedStore)?.FileInbox();

        Assert.InRange(passed, rounds / 5, rounds * 4 / 5);
    }

    [Fact]
    public void An_impossible_entry_that_is_stored_already_costs_only_itself()
    {
        using (var writer = StoreWriter.ForNode(new(_scratch["node"]), "n", Assert.Fail))
        {
            writer.Add(Genuine with { Hops = [Genuine.Hops[0] with { CoveredS = 9e6 }] });
            writer.Add(Genuine with { StartUtc = Logs.Start.AddMinutes(15) });
            writer.Add(new ClockCorrection("boot", new(9999, 12, 31), 1, Trusted: true));
            writer.Flush();
        }
        Timeline timeline = new(new StoreReader(_scratch["node"], Assert.Fail).Records());

        ReportModel report = Report.Build(timeline, new(TimeZoneInfo.Utc), null, "");

        Assert.Equal(90, report.Channels[0].Observations);
        Assert.Contains("1 stored record", report.Cautions.Single(caution => caution.Key == "unreadable").Text);
    }

    private static Arrival? AtBorder(string node, byte[] entry)
    {
        try
        {
            return (Arrival?)Messages.Read(node, new(Topics.Of(node).Record, entry, false, () => Task.CompletedTask));
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    private static void ExportAndReport(FleetReader reader)
    {
        var question = Question.Parse(_ => null, reader.LatestSite());
        Timeline timeline = question.Over([.. reader.Records()]);
        foreach (ResultRows per in Enum.GetValues<ResultRows>().Except([ResultRows.Assignment]))
        {
            _ = Answer.Write(timeline, question, per, columns => new JsonRowWriter(Stream.Null, columns)).ToList();
        }
        Page.Write(Stream.Null, Report.Build(timeline, question, null, ""));
        Assert.Equal(0, timeline.UnreadableRecords);
    }
}
