using EdgeOccupancy.Hub.Collecting;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Hub.Storing.Embedded;
using EdgeOccupancy.Hub.Storing.Postgres;
using EdgeOccupancy.Messaging;

namespace EdgeOccupancy.UnitTests;

[Trait("Needs", "Servers")]
public class IntakeTests
{
    private const string Stream = "0123456789abcdef";

    private static readonly IntervalRecord First = StoreTests.Hours(1)[0] with { Id = new("n", Stream, 1) };

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Every_version_of_an_identity_is_kept_once_and_an_entry_that_the_store_fails_on_costs_no_other(
        bool onPostgres
    )
    {
        using Scratch scratch = new();
        using Postgres? server = onPostgres ? new() : null;
        using IFleetStore store = server is null
            ? new EmbeddedStore(scratch["hub"], collects: true, Assert.Fail)
            : new PostgresStore(Database.ParseAddress(server.Url));
        List<EventPayload> alerts = [];
        Intake intake = new(store, alerts.Add, _ => { }, TimeProvider.System);
        IntervalRecord[] versions =
        [
            First,
            First with
            {
                StartUtc = Logs.Start.AddHours(1),
            },
            First with
            {
                Band = new("Another band at the same time"),
            },
        ];
        Arrival[] arrivals = [.. versions.Select(FleetStoreTests.ArrivalOf)];
        Arrival withoutHops = FleetStoreTests.ArrivalOf(First with { Id = new("n", Stream, 2), Hops = [] });

        intake.Add([.. arrivals, withoutHops]);
        intake.Add([.. arrivals.Reverse()]);

        Assert.Equal((3, 2, 3, 1), (intake.Stored, intake.Conflicts, intake.Repeats, intake.Rejected));
        Assert.Equal(
            versions.Select(record => (record.StartUtc, record.Band.Name)).Order(),
            FleetReader
                .Open(store, "n")
                .Records()
                .Select(packed => (packed.StartUtc, packed.Unpack().Band.Name))
                .Order()
        );
        Assert.Equal("identity_conflict", Assert.Single(alerts).Kind);
    }
}
