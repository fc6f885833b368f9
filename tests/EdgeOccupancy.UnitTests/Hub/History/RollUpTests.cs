using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Hub.History;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Hub.Storing.Embedded;

namespace EdgeOccupancy.UnitTests;

/// <summary>The released hub has no roll-ups, so its answers are those of the records.</summary>
[Trait("Needs", "Servers")]
public class RollUpTests
{
    private const string ReleasedRows =
        "select node, time, frequency_hz, occupancy_pct, covered_s, duration_s, band, flags "
        + "from edgeocc.occupancy order by 1, 2, 3";

    private static readonly DateTime Start = DateTime.UtcNow.Date.AddDays(-20);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Trait("Suite", "Release")]
    public void Answers_are_those_of_the_records_after_an_upgrade_late_records_a_correction_and_a_rebuild(
        bool onPostgres
    )
    {
        using Headquarters oracle = new() { HubProgram = Repository.Released("edgeocc-hub") };
        using Headquarters fleet = new(onPostgres) { HubProgram = oracle.HubProgram };
        void Give(IReadOnlyCollection<Entry> entries) => Array.ForEach([oracle, fleet], each => each.Take(entries));
        void Compare() =>
            Array.ForEach(Routes(), route => Past.AssertSame(route, oracle.Rows(route), fleet.Rows(route)));
        oracle.OpenBroker();
        fleet.OpenBroker();
        oracle.CollectingHub();
        Child released = fleet.CollectingHub();
        List<IntervalRecord> all =
        [
            .. Past.Days("east", Start, 4, seed: 1),
            .. Past.Days("west", Start.AddHours(5), 3, seed: 2),
        ];
        var byLateness = all.ToLookup(record =>
            record.Id.Sequence % 7 == 0 || record.StartUtc.Date == Start.AddDays(2)
        );
        IntervalRecord[] yearBehind =
        [
            .. Enumerable
                .Range(0, 20)
                .Select(k =>
                    Past.Record("west", 1000 + k, Start.AddYears(-1).AddSeconds(900 * k), k % 11) with
                    {
                        Clock = new(ClockSource.Unsynchronised, "boot", 900 * k),
                    }
                ),
        ];
        Give([.. byLateness[false], .. yearBehind]);
        string[]? rows = fleet.Database?.Query(ReleasedRows);
        released.Signal("TERM").Succeeds();

        fleet.HubProgram = Repository.Published("edgeocc-hub");
        if (fleet.Database is not null)
        {
            // The view is replaced after the records' table has been renamed and partitioned.
            Action<Child> killWhenHeld = fleet.Database.Block("comment on view edgeocc.occupancy is ''");
            killWhenHeld(fleet.Hub());
            Assert.Equal(rows, fleet.Database.Query(ReleasedRows));
            fleet.Command("user").Succeeds();
            killWhenHeld = fleet.Database.Block("lock table edgeocc.rollups in share mode");
            killWhenHeld(fleet.Hub());
        }
        else
        {
            // Within the first day's hours, and within the third's.
            fleet.KillAt("rename", occurrence: 9, "run");
            fleet.KillAt("rename", occurrence: 40, "run");
        }
        fleet.CollectingHub();
        Compare();
        fleet.AwaitRollUps();
        Compare();
        Assert.Equal(rows, fleet.Database?.Query(ReleasedRows));

        Give([
            .. byLateness[true],
            new ClockCorrection("boot", Start, 0, Trusted: true) { Id = new("west", Past.Stream, 1020) },
        ]);
        Compare();
        fleet.AwaitRollUps();
        Compare();

        fleet.Command("rebuild").Succeeds();
        Compare();
        Thread.Sleep(6000);
        fleet.AwaitRollUps();
        Compare();
        if (fleet.Database is { } database)
        {
            string ofEast = $"where node = 'east' and frequency_hz = {Logs.FirstHz:0}";
            string pct = database.Query($"select occupancy_pct from edgeocc.occupancy_daily {ofEast} order by time")[0];
            Assert.Equal(
                Past.FirstChannelPct(all.Where(record => record.Id.Node == "east" && record.StartUtc.Date == Start)),
                double.Parse(pct, null),
                0.001
            );
            Assert.Equal(["96"], database.Query($"select count(*) from edgeocc.occupancy_hourly {ofEast}"));
        }
    }

    [Fact]
    public void A_roll_up_cut_off_after_any_day_is_made_up_for_and_whole_days_need_no_hours()
    {
        using Scratch scratch = new();
        using EmbeddedStore store = new(scratch["hub"], collects: true, Assert.Fail);
        List<IntervalRecord> records = Past.Days("n", Start, 5, seed: 3);
        store.Add([.. records.Select(FleetStoreTests.ArrivalOf)], DateTime.UtcNow);
        List<RollUp> Pieces()
        {
            NodeHistory history = NodeHistory.Open(store, "n");
            Assert.True(history.CanGive(new(Start, Start.AddDays(5))));
            List<RollUp> pieces = [.. history.Pieces(new(Start, Start.AddDays(5)), RollUp.DayS, new(Channels: true))];
            Occupancy[] first = [.. pieces.Select(piece => piece.Channels.First().Figures.Total(false).Occupancy)];
            Assert.Equal(900.0 * records.Count, first.Sum(each => each.CoveredS), 0.01);
            Assert.Equal(
                Past.FirstChannelPct(records),
                first.Sum(each => each.Percent * each.CoveredS) / (900.0 * records.Count),
                1e-6
            );
            return pieces;
        }

        for (int days = 0; days < 5; days++)
        {
            int left = days;
            Assert.Throws<OperationCanceledException>(() =>
                Roller.Run(store, "n", store.HoldingOf("n")!, new(null, null), Start, () =>
                    new CancellationToken(left-- == 0).ThrowIfCancellationRequested()
                )
            );
            Assert.Equal(120, Pieces().Count);
        }
        Roller.Run(store, "n", store.HoldingOf("n")!, new(null, null), Start, () => { });

        Assert.Equal(5, Pieces().Count);
    }

    private static string[] Routes()
    {
        (double FromH, double ToH)[] periods = [(-24, 120), (24, 48), (26, 27), (7, 79), (7.25, 77.75), (30.5, 31.5)];
        string[] subjects = ["band=band", $"frequency={Logs.FirstHz:0}"];
        string[] questions = ["map?", "compare?resolution=1h&", "compare?resolution=1d&", "compare?resolution=6h&"];
        return
        [
            .. from period in periods
            from subject in subjects
            from question in questions
            select $"{question}{subject}&from={Start.AddHours(period.FromH):s}Z&to={Start.AddHours(period.ToH):s}Z",
            "export?node=east&per=interval&resolution=1d",
            "export?node=east&per=interval&resolution=1h",
        ];
    }
}
