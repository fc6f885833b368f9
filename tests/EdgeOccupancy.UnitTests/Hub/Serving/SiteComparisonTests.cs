using System.Text.Json;
using EdgeOccupancy.Hub.Storing.Embedded;

namespace EdgeOccupancy.UnitTests;

/// <summary>The published hub, on a store with known content.</summary>
[Trait("Needs", "Servers")]
public class SiteComparisonTests
{
    [Fact]
    public void Sites_show_their_known_occupancy_and_what_was_not_observed_is_null()
    {
        using Headquarters fleet = new();
        using (EmbeddedStore store = new(fleet.Files["hub"], collects: true, Assert.Fail))
        {
            void Add(string node, string unit, Recorded recorded) =>
                store.Add(
                    [
                        .. recorded.Records.Select(
                            (record, k) =>
                                FleetStoreTests.ArrivalOf(
                                    record with
                                    {
                                        Id = new(node, "0123456789abcdef", k + 1),
                                        Source = record.Source with { LevelUnit = unit },
                                    }
                                )
                        ),
                    ],
                    DateTime.UtcNow
                );
            // A tenth of the time strong and a tenth weak; and busy throughout, but observed only in the first half
            // hour.
            Add("east", "dBm", Recorded.OneChannel(3600, 1, s => s % 10 == 0 ? -20
                    : s % 10 == 1 ? -35
                    : -60));
            Add("west", "dBFS", Recorded.OneChannel(1800, 1, _ => -20, intervalS: 300));
        }
        fleet.Hub().Says("The page is at");
        string hour = $"from={Logs.Start:s}Z&to={Logs.Start.AddHours(1):s}Z";
        string Cells(string route, string column) =>
            string.Join(
                ' ',
                fleet
                    .Rows($"{route}&{hour}")
                    .Select(row =>
                        row.GetProperty(column) is { ValueKind: JsonValueKind.Number } cell
                            ? $"{cell.GetDouble():0}"
                            : "null"
                    )
            );

        Assert.Equal("20 100", Cells($"map?frequency={Logs.FirstHz + 3000}", "occupancy_pct"));
        Assert.Equal("100 50", Cells("map?band=band", "covered_pct"));
        Assert.Equal("10 null", Cells("map?band=band&threshold=-30&unit=dBm", "occupancy_pct"));
        Assert.Equal("null null", Cells($"map?frequency={Logs.FirstHz + Logs.StepHz}", "occupancy_pct"));
        Assert.Equal(
            "100 20 100 20 null 20 null 20",
            Cells($"compare?frequency={Logs.FirstHz}&nodes=west,east", "occupancy_pct")
        );
        Assert.Equal("20 100", Cells("compare?band=band&max_steps=2", "occupancy_pct"));
        Assert.Contains("other_unit", fleet.Get($"api/v1/map?band=band&threshold=-30&unit=dbm&{hour}"));
        Assert.Equal("20 null", Cells("map?band=band", "busy_hour_pct"));
        Assert.All(
            [
                "map?band=band&threshold=-30",
                "map",
                "map?band=Band",
                "compare?band=band&nodes=north",
                "export?node=../x",
                "export?node=wset",
            ],
            route => Assert.Equal(400, fleet.Send($"api/v1/{route}").Status)
        );
        Assert.All(fleet.Rows("nodes"), row => Assert.Equal("unknown", row.GetProperty("state").GetString()));
    }
}
