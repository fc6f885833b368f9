using System.Text.Json;
using EdgeOccupancy.Hub.Storing.Embedded;

namespace EdgeOccupancy.UnitTests;

/// <summary>The published hub, on nodes that were moved in space or in time.</summary>
[Trait("Needs", "Servers")]
public class MovedNodeTests
{
    [Fact]
    public void Records_are_plotted_where_they_were_made_and_those_of_two_places_nowhere()
    {
        using Headquarters fleet = new();
        // At 50 north with a fix that wanders, but at 51 north from 10:30 to 18:00 on the second day.
        Site SiteAt(double hours) =>
            new() { LatitudeDeg = hours is >= 34.5 and < 42 ? 51 : 50 + (hours % 2 * 1e-5), LongitudeDeg = 5 };
        Site Named(Site site) => site with { Name = $"{site.LatitudeDeg:0} north" };
        Store(
            fleet,
            Logs.Every(900, 3 * 96)
                .Select((time, k) => Past.Record("van", k + 1, time, 5) with { Site = Named(SiteAt(k / 4.0)) })
        );
        fleet.Hub().Says("The page is at");
        fleet.AwaitRollUps();
        string Place(string subject, double fromH, double toH)
        {
            JsonElement site = fleet
                .Rows($"map?{subject}&from={Logs.Start.AddHours(fromH):s}Z&to={Logs.Start.AddHours(toH):s}Z")
                .Single();
            JsonElement latitude = site.GetProperty("latitude_deg");
            string place = latitude.ValueKind == JsonValueKind.Null ? "nowhere" : $"{latitude.GetDouble():0}";
            return string.Join(' ', [place, .. site.GetProperty("flags").EnumerateArray().Select(flag => $"{flag}")]);
        }

        string[] subjects = ["band=band", $"frequency={Logs.FirstHz}", "band=band&threshold=-30&unit=dBFS"];
        Assert.All(subjects, subject =>
        {
            Assert.Equal("50", Place(subject, 0, 34.5));
            Assert.Equal("51", Place(subject, 34.5, 42));
            Assert.Equal("50", Place(subject, 42, 72));
            Assert.Equal("nowhere moved", Place(subject, 34, 35));
            Assert.Equal("nowhere moved", Place(subject, 36, 48));
            Assert.Equal("nowhere moved", Place(subject, 0, 72));
        });
        JsonElement Hearing(int fromH, int toH) =>
            fleet.Rows($"emitters?from={Logs.Start.AddHours(fromH):s}Z&to={Logs.Start.AddHours(toH):s}Z").Single();
        Assert.Equal("51 north", Hearing(35, 42).GetProperty("name").GetString());
        Assert.Null(Hearing(34, 42).GetProperty("name").GetString());
        Assert.Contains("moved", $"{Hearing(34, 42).GetProperty("flags")}");
    }

    [Fact]
    public void The_table_of_nodes_has_records_where_their_corrections_put_them()
    {
        using Headquarters fleet = new();
        // Each node has measured without a break. Its clock was wrong for the last 13 hours.
        DateTime endUtc = Core.Text.UtcTime.Floor(DateTime.UtcNow, 900);
        IEnumerable<Entry> Node(string node, int hours, ClockSource source, double errorH)
        {
            DateTime bootUtc = endUtc.AddHours(-13);
            foreach (var (k, time) in Logs.Every(900, 4 * hours, endUtc.AddHours(-hours)).Index())
            {
                yield return time < bootUtc
                    ? Past.Record(node, k + 2, time, 5)
                    : Past.Record(node, k + 2, time.AddHours(errorH), 5) with
                    {
                        Clock = new(source, "boot", (time - bootUtc).TotalSeconds),
                    };
            }
            yield return new ClockCorrection("boot", bootUtc, 13 * 3600, Trusted: true, Overrules: true)
            {
                Id = new(node, Past.Stream, 1),
            };
        }
        Store(
            fleet,
            [
                .. Node("ahead", 30, ClockSource.Gps, errorH: 10),
                .. Node("behind", 30, ClockSource.Unsynchronised, errorH: -10),
                .. Node("new", 13, ClockSource.Unsynchronised, errorH: -24 * 365),
            ]
        );

        fleet.Hub().Says("The page is at");

        Assert.Equal(3, fleet.Rows("nodes").Length);
        Assert.All(fleet.Rows("nodes"), row =>
        {
            Assert.Equal($"{endUtc.AddMinutes(-15):s}Z", row.GetProperty("last_record_utc").GetString());
            // Another interval may end while the test runs, and is then missing.
            Assert.InRange(row.GetProperty("covered_pct").GetDouble(), 99, 100);
        });
        Assert.Contains(
            $"last_record_timestamp_seconds{{node=\"behind\"}} {Core.Text.UtcTime.UnixS(endUtc) - 900}",
            fleet.Get("metrics")
        );
    }

    private static void Store(Headquarters fleet, IEnumerable<Entry> entries)
    {
        using EmbeddedStore store = new(fleet.Files["hub"], collects: true, Assert.Fail);
        store.Add([.. entries.Select(FleetStoreTests.ArrivalOf)], DateTime.UtcNow);
    }
}
