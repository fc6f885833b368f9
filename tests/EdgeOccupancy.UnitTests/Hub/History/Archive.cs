using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.History;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Hub.Storing.Embedded;
using EdgeOccupancy.Hub.Storing.Postgres;

namespace EdgeOccupancy.UnitTests;

/// <summary>A hub's store of the node "n", whose upkeep the test does itself, at times of its choice.</summary>
internal sealed class Archive : IDisposable
{
    public const string Node = "n";

    private readonly Postgres? _server;

    public Archive(bool onPostgres = false)
    {
        _server = onPostgres ? new() : null;
        Store = _server is null
            ? new EmbeddedStore(Files["hub"], collects: true, Assert.Fail)
            : new PostgresStore(Database.ParseAddress(_server.Url));
    }

    public Scratch Files { get; } = new();

    public IFleetStore Store { get; }

    public Retention Retention { get; set; } = new(Records: null, RollUps: null);

    public Ledger Ledger => new(Store);

    public NodeHistory History => NodeHistory.Open(Store, Node);

    public void Add(IEnumerable<Entry> entries)
    {
        Store.Add([.. entries.Select(FleetStoreTests.ArrivalOf)], DateTime.UtcNow);
        (Store as EmbeddedStore)?.FileInbox();
    }

    public void Upkeep(DateTime nowUtc)
    {
        Roller.Run(Store, Node, Store.HoldingOf(Node)!, Retention, nowUtc, () => { });
        Retention.Apply(Store, nowUtc, _ => null);
    }

    public string[] Query(string sql) => _server!.Query(sql);

    public void Restore(Archive backup) => new StoreCopy(backup.Store, Store, Assert.Fail).Run(_ => { });

    public Archive Backup()
    {
        Archive backup = new();
        backup.Restore(this);
        return backup;
    }

    public IEnumerable<RollUp> Pieces(DateTime fromUtc, DateTime toUtc)
    {
        NodeHistory history = History;
        Assert.True(history.CanGive(new(fromUtc, toUtc)));
        return history.Pieces(new(fromUtc, toUtc), RollUp.DayS, new(Channels: true));
    }

    /// <summary>Of the first channel.</summary>
    public Tally Total(DateTime fromUtc, DateTime toUtc)
    {
        Tally total = default;
        foreach (RollUp piece in Pieces(fromUtc, toUtc))
        {
            total.Add(piece.Channels[0].Figures.Total(piece.IsAloneFrom(fromUtc)));
        }
        return total;
    }

    /// <summary>The records that are still on the disk, expired or not.</summary>
    public int CountStored() => FleetReader.Open(Store, Node).Records().Count();

    public void Dispose()
    {
        Store.Dispose();
        _server?.Dispose();
        Files.Dispose();
    }
}
