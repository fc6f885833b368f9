using System.Text.Json;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Hub.Storing.Embedded;

namespace EdgeOccupancy.UnitTests;

/// <summary>The published hub, on a store in which each site's emitters are stated.</summary>
[Trait("Needs", "Servers")]
public sealed class EmitterComparisonTests : IDisposable
{
    private static readonly string Hour = $"from={Logs.Start:s}Z&to={Logs.Start.AddHours(1):s}Z";
    private readonly Headquarters _fleet = new();

    public void Dispose() => _fleet.Dispose();

    [Fact]
    public void An_emitter_is_ranked_only_by_field_strength_and_silence_is_told_from_not_looking()
    {
        Serve(
            Records("far", "dBuV/m", [Emitter(offsetHz: 400, levelDb: 31)]),
            Records("near", "dBuV/m", [Emitter(offsetHz: -400, levelDb: 58)]),
            Records("old", "dBuV/m", emitters: null),
            Records("quiet", "dBuV/m", []).Take(2),
            Records("raw", "dBFS", [Emitter(offsetHz: 0, levelDb: -20)]),
            Records("tuned-away", "dBuV/m", []).Select(TunedAway)
        );

        Assert.Equal(
            [
                "1 far heard 31 2 100",
                "1 near heard 58 1 100",
                "1 old not_observed   0",
                "1 quiet not_heard   50",
                "1 raw heard -20  100",
                "1 tuned-away not_observed   0",
            ],
            Cells("", "emitter", "node", "state", "level_db", "rank", "covered_pct")
        );
        Assert.Equal(["far", "near", "raw"], Cells("band=band&sites=heard", "node"));
        Assert.Equal([$"{Logs.FirstHz}"], Cells($"frequency={Logs.FirstHz + 1000}", "frequency_hz").Distinct());
        Assert.Empty(Cells($"frequency={Logs.FirstHz + 50_000}", "node"));
        Assert.StartsWith("emitter,frequency_hz,", _fleet.Get($"api/v1/emitters?{Hour}&format=csv"));
        Assert.Equal(400, _fleet.Send("api/v1/emitters?threshold=-30").Status);
    }

    [Fact]
    public void Two_codes_on_one_frequency_are_two_emitters_and_a_site_that_read_none_is_listed_with_both()
    {
        Serve(
            Records("east", "dBFS", [Emitter(0, -20, toneTenths: 670)]),
            Records("plain", "dBFS", [Emitter(0, -30)]),
            Records("west", "dBFS", [Emitter(0, -25, toneTenths: 885)])
        );

        Assert.Equal(
            [
                "CTCSS 67.0 east heard []",
                "CTCSS 67.0 plain heard [\"code_unread\"]",
                "CTCSS 67.0 west not_heard []",
                "CTCSS 88.5 east not_heard []",
                "CTCSS 88.5 plain heard [\"code_unread\"]",
                "CTCSS 88.5 west heard []",
            ],
            Cells("", "code", "node", "state", "flags")
        );
    }

    [Fact]
    public void A_report_takes_a_complaint_and_a_table_refuses_one()
    {
        Serve(Records("east", "dBFS", []));
        string times = $"complaint={Logs.Start:s}Z/5m,{Logs.Start.AddMinutes(30):s}Z/1m";
        long startS = UtcTime.UnixS(Logs.Start);

        Assert.Contains(
            $"\"periodsS\":[[{startS},{startS + 300}],[{startS + 1800},{startS + 1860}]]",
            _fleet.Get($"report.html?node=east&channel={Logs.FirstHz}&{times}")
        );
        Assert.All(
            [
                $"report.html?node=east&{times}",
                $"report.html?node=east&channel={Logs.FirstHz}&complaint=yesterday",
                $"report.html?node=east&channel=900M&{times}",
                $"api/v1/export?node=east&channel={Logs.FirstHz}",
            ],
            route => Assert.Equal(400, _fleet.Send(route).Status)
        );
    }

    private static EmitterRecord Emitter(int offsetHz, double levelDb, int? toneTenths = null) =>
        new(Logs.FirstHz + offsetHz, 8000, levelDb, OnS: 90, Looks: 90, FirstS: 0, LastS: 899, Quality.None)
        {
            Heard = toneTenths is { } tone
                ? [new(new(SignalKind.Fm, new(CodeSystem.Ctcss, tone)), HeardS: 9, levelDb, FirstS: 0, LastS: 899)]
                : [],
        };

    /// <summary>An hour of one channel, in four records.</summary>
    private static IEnumerable<IntervalRecord> Records(string node, string unit, EmitterRecord[]? emitters) =>
        Recorded
            .OneChannel(3600, 1, _ => -60)
            .Records.Select(
                (record, k) =>
                    record with
                    {
                        Id = new(node, "0123456789abcdef", k + 1),
                        Source = record.Source with { LevelUnit = unit },
                        Emitters = emitters,
                    }
            );

    private static IntervalRecord TunedAway(IntervalRecord record)
    {
        ChannelRecord channel = record.Hops[0].Channels[0] with { FrequencyHz = Logs.FirstHz + 1_000_000 };
        return record with { Hops = [record.Hops[0] with { Channels = [channel] }] };
    }

    private void Serve(params IEnumerable<IntervalRecord>[] sites)
    {
        using (EmbeddedStore store = new(_fleet.Files["hub"], collects: true, Assert.Fail))
        {
            store.Add(
                [.. sites.SelectMany(site => site).Select(each => FleetStoreTests.ArrivalOf(each))],
                DateTime.UtcNow
            );
        }
        _fleet.Hub().Says("The page is at");
    }

    private string[] Cells(string query, params string[] columns)
    {
        string Line(JsonElement row) => string.Join(' ', columns.Select(column => row.GetProperty(column).ToString()));
        return [.. _fleet.Rows($"emitters?{Hour}&{query}").Select(Line)];
    }
}
