using System.Data.Common;
using EdgeOccupancy.Hub.Storing.Postgres;

namespace EdgeOccupancy.UnitTests;

[Trait("Needs", "Servers")]
public sealed class LeadershipTests : IDisposable
{
    private const string Leader =
        "pg_stat_activity where pid in (select pid from pg_locks where locktype = 'advisory')";
    private readonly Postgres _server = new();

    public void Dispose() => _server.Dispose();

    [Theory]
    [InlineData("direct")]
    [InlineData("session")]
    [InlineData("transaction")]
    public void Exactly_one_hub_leads_and_another_takes_over(string pooling)
    {
        string address = Database.ParseAddress(_server.UrlThrough(pooling));
        using PostgresStore first = new(address);
        using PostgresStore second = new(address);
        using PostgresStore third = new(address);
        PostgresStore[] hubs = [first, second, third];
        IntervalRecord record = Recorded.OneChannel(900, 1, _ => -20).Records[0];
        for (int round = 0; round < 9; round++)
        {
            Assert.Equal([true, false, false], hubs.Select(hub => hub.TryLead()));
            var arrival = FleetStoreTests.ArrivalOf(record with { Id = new("n", "0123456789abcdef", round + 1) });
            Assert.Equal([1, 0, 0], hubs.Select(hub => hub.Add([arrival], Logs.Start)));
            hubs[round % 3].AppendToLedger("{}");
        }
        // A leader that held a snapshot or a transaction id would keep vacuum from its work.
        Assert.Equal(["t"], _server.Query($"select backend_xmin is null and backend_xid is null from {Leader}"));

        _server.Query($"select pg_terminate_backend(pid) from {Leader}");
        Wait.Until(second.TryLead, () => "the second to lead");
        Assert.ThrowsAny<DbException>(() => first.TryLead());
        Assert.Equal([false, true, false], hubs.Select(hub => hub.TryLead()));

        second.Dispose();
        Wait.Until(third.TryLead, () => "the third to lead");
        Assert.False(first.TryLead());
    }
}
