using System.Collections.Concurrent;
using EdgeOccupancy.Core.Analysis;
using Npgsql;

namespace EdgeOccupancy.Hub.Storing.Postgres;

/// <summary>
/// The store that several hubs can share. A node's holding is locked while its entries are added, which keeps repeats
/// out.
/// </summary>
internal sealed class PostgresStore : IFleetStore
{
    private const int FewestToSplit = 100;
    private const int PageEntries = 500;

    private readonly string _name;
    private readonly NpgsqlDataSource _source;
    private readonly Leadership _leadership;
    private readonly Partitions _partitions;

    /// <summary>Few change between two requests, and parsing them all would take longer than a map.</summary>
    private readonly ConcurrentDictionary<string, (string Json, Holding Holding)> _parsed = [];

    public PostgresStore(string address)
    {
        _name = Database.NameOf(address);
        _source = Database.Open(address);
        _leadership = new(_source);
        _partitions = new(_source);
        RollUps = new RollUpTable(_source);
    }

    public IRollUpStore RollUps { get; }

    public IBundleStore Bundles => new BundleTable(_source);

    public int Add(IReadOnlyList<Arrival> arrivals, DateTime nowUtc, Action<Arrival>? known = null)
    {
        _partitions.Prepare(
            arrivals
                .Select(arrival => arrival.Stored)
                .Where(entry => entry.Kind == EntryKind.Trusted)
                .Select(entry => entry.StartUtc),
            nowUtc
        );

        // Hub and server wait for each other, so a large batch goes in two transactions at once, each with its own nodes.
        int partCount = arrivals.Count >= FewestToSplit ? 2 : 1;
        List<Arrival>[] parts =
        [
            .. arrivals.GroupBy(arrival => (uint)arrival.Node.GetHashCode() % partCount).Select(part => part.ToList()),
        ];
        List<Arrival>[] repeats = Array.ConvertAll(parts, _ => new List<Arrival>());
        InParallel.For(parts.Length, partCount, k => AddTogether(parts[k], nowUtc, repeats[k].Add));
        List<Arrival> repeated = [.. repeats.SelectMany(part => part)];
        repeated.ForEach(arrival => known?.Invoke(arrival));
        return arrivals.Count - repeated.Count;
    }

    private void AddTogether(List<Arrival> arrivals, DateTime nowUtc, Action<Arrival> known)
    {
        using NpgsqlConnection connection = _source.OpenConnection();
        using NpgsqlTransaction transaction = connection.Begin();
        Dictionary<string, Holding> holdings = LockHoldings(connection, arrivals.Select(arrival => arrival.Node));
        List<Arrival> added = [];
        foreach (Arrival arrival in arrivals)
        {
            if (holdings[arrival.Node].Holds(arrival))
            {
                known(arrival);
                continue;
            }
            holdings[arrival.Node] = holdings[arrival.Node].With(arrival, nowUtc);
            added.Add(arrival);
        }
        connection.CompressQuickly();
        CopyRecords(connection, added);
        CopyDetails(connection, added);
        InsertCorrections(connection, added);
        SaveHoldings(connection, holdings);
        transaction.Commit();
    }

    public IReadOnlyDictionary<string, Holding> Holdings() =>
        Query("select node, state from edgeocc.holdings", ReadHolding).ToDictionary();

    public Holding? HoldingOf(string node) =>
        Query("select node, state from edgeocc.holdings where node = $1", ReadHolding, node) is [var (_, holding)]
            ? holding
            : null;

    public IEnumerable<string> Nodes() => Query("select node from edgeocc.holdings", row => row.GetString(0));

    public void Inherit(string node, Holding holding)
    {
        using NpgsqlConnection connection = _source.OpenConnection();
        using NpgsqlTransaction transaction = connection.Begin();
        SaveHoldings(connection, new() { [node] = LockHoldings(connection, [node])[node].Inheriting(holding) });
        transaction.Commit();
    }

    public void Expire(DateTime beforeUtc, IReadOnlyDictionary<string, List<SequenceRange>> mayGo) =>
        _partitions.Expire(beforeUtc, mayGo);

    public void Forget(string node)
    {
        using NpgsqlConnection connection = _source.OpenConnection();
        using NpgsqlTransaction transaction = connection.Begin();
        foreach (
            string table in (string[])
                ["holdings", "rollup_states", "rollups", "records", "record_details", "corrections"]
        )
        {
            connection.ExecutePatiently($"delete from edgeocc.{table} where node = $1", node);
        }
        transaction.Commit();
        _parsed.TryRemove(node, out _);
    }

    /// <summary>The server does not tell until a write fails.</summary>
    public void RequireRoom() { }

    public IEnumerable<FleetEntry> Entries(string node, EntryKind kind, DateTime fromUtc, DateTime toUtc)
    {
        FleetEntry Read(NpgsqlDataReader row) =>
            new(
                kind,
                StartUtc: row.GetDateTime(0),
                DurationS: row.GetInt32(1),
                Stream: row.GetString(2),
                Sequence: row.GetInt64(3),
                Bytes: row.GetFieldValue<byte[]>(4)
            );
        if (kind == EntryKind.Corrections)
        {
            return Query(
                "select 'epoch'::timestamptz, 0, stream, sequence, entry from edgeocc.corrections "
                    + "where node = $1 order by stream, sequence",
                Read,
                node
            );
        }
        // Page by page, so that a slow reader holds neither a connection nor much memory.
        IEnumerable<FleetEntry> Pages()
        {
            const string AfterLast = "start_utc >= $2 and (start_utc, stream, sequence) > ($2, $3, $4)";
            string ofKind = kind == EntryKind.Doubtful ? "doubtful" : "not doubtful";
            FleetEntry? last = new(kind, fromUtc, DurationS: 0, Stream: "", Sequence: 0, Bytes: []);
            while (last is not null)
            {
                List<FleetEntry> page = Query(
                    $"""
                    select start_utc, duration_s, stream, sequence, entry from edgeocc.records
                    where node = $1 and {ofKind} and {AfterLast} and start_utc < $5
                    order by start_utc, stream, sequence limit {PageEntries}
                    """,
                    Read,
                    node,
                    DateTime.SpecifyKind(last.StartUtc, DateTimeKind.Utc),
                    last.Stream,
                    last.Sequence,
                    DateTime.SpecifyKind(toUtc, DateTimeKind.Utc)
                );
                foreach (FleetEntry entry in page)
                {
                    yield return entry;
                }
                last = page.ElementAtOrDefault(PageEntries - 1);
            }
        }
        return Pages();
    }

    public void SetAside(string topic, string reason, byte[] payload) =>
        Query(
            """
            with added as (insert into edgeocc.rejected (topic, reason, payload) values ($1, $2, $3) returning position)
            delete from edgeocc.rejected where position <= (select position from added) - $4
            """,
            _ => 0,
            Database.Storable(topic),
            Database.Storable(reason),
            payload,
            IFleetStore.MostRejected
        );

    public void AppendToLedger(params string[] lines)
    {
        using NpgsqlConnection connection = _source.OpenConnection();
        using NpgsqlTransaction transaction = connection.Begin();
        // Lines must commit in the order of their positions.
        connection.Execute("lock table edgeocc.ledger in exclusive mode");
        connection.Execute("insert into edgeocc.ledger (line) select unnest($1)", [lines]);
        transaction.Commit();
    }

    public List<(long Position, string Line)> LedgerAfter(long position) =>
        Query(
            "select position, line from edgeocc.ledger where position > $1 order by position",
            row => (row.GetInt64(0), row.GetString(1)),
            position
        );

    public string? ReadLedgerSnapshot() =>
        Query("select snapshot from edgeocc.ledger_snapshot", row => row.GetString(0)).FirstOrDefault();

    public void WriteLedgerSnapshot(string snapshot) =>
        Query(
            "insert into edgeocc.ledger_snapshot values (true, $1) on conflict (only_row) do update set snapshot = $1",
            _ => 0,
            snapshot
        );

    public DateTime? ReadSureTime() =>
        Query("select time_utc from edgeocc.sure_time", row => (DateTime?)row.GetDateTime(0)).FirstOrDefault();

    public void WriteSureTime(DateTime utc) =>
        Query(
            "insert into edgeocc.sure_time values (true, $1) on conflict (only_row) do update set time_utc = $1",
            _ => 0,
            utc.AsUtc()
        );

    /// <summary>
    /// The database's number, and the microsecond in which its server started. A name that was stored in it would be in
    /// every copy of it too, and hubs may reach one database by several addresses.
    /// </summary>
    public string? ReadSharedName() =>
        Query(
            "select oid || '-' || (extract(epoch from pg_postmaster_start_time()) * 1000000)::bigint "
                + "from pg_database where datname = current_database()",
            row => row.GetString(0)
        )[0];

    public bool TryLead() => _leadership.TryLead();

    public void Dispose()
    {
        _leadership.Dispose();
        _source.Dispose();
    }

    public override string ToString() => _name;

    private (string Node, Holding Holding) ReadHolding(NpgsqlDataReader row)
    {
        string node = row.GetString(0);
        string json = row.GetString(1);
        var known = _parsed.GetValueOrDefault(node);
        if (known.Json != json)
        {
            known = (json, Holding.Parse(json));
            _parsed[node] = known;
        }
        return (node, known.Holding);
    }

    /// <summary>Every hub locks in the same order, so none waits for another in a circle.</summary>
    private Dictionary<string, Holding> LockHoldings(NpgsqlConnection connection, IEnumerable<string> nodes) =>
        connection
            .Query(
                "insert into edgeocc.holdings as h select unnest($1), $2 "
                    + "on conflict (node) do update set state = h.state returning node, state",
                ReadHolding,
                nodes.Distinct().Order(StringComparer.Ordinal).ToArray(),
                Holding.Empty.ToJson()
            )
            .ToDictionary();

    private void SaveHoldings(NpgsqlConnection connection, Dictionary<string, Holding> holdings)
    {
        string[] nodes = [.. holdings.Keys];
        string[] states = Array.ConvertAll(nodes, node => holdings[node].ToJson());
        foreach (var (node, json) in nodes.Zip(states))
        {
            _parsed[node] = (json, holdings[node]);
        }
        connection.Execute(
            "update edgeocc.holdings h set state = n.state "
                + "from unnest($1, $2) as n (node, state) where h.node = n.node",
            nodes,
            states
        );
    }

    private static void InsertCorrections(NpgsqlConnection connection, List<Arrival> arrivals)
    {
        foreach (var (entry, bytes) in arrivals)
        {
            if (entry is ClockCorrection correction)
            {
                connection.Execute(
                    "insert into edgeocc.corrections values ($1, $2, $3, $4, $5, $6, $7, $8, $9)",
                    correction.Id.Node,
                    correction.Id.Stream,
                    correction.Id.Sequence,
                    bytes,
                    Database.Storable(correction.BootId),
                    correction.MonotonicZeroUtc,
                    correction.MadeAtS,
                    correction.Trusted,
                    correction.Overrules
                );
            }
        }
    }

    private static void CopyRecords(NpgsqlConnection connection, List<Arrival> arrivals)
    {
        using NpgsqlBinaryImporter copy = connection.BeginBinaryImport(
            "copy edgeocc.records (node, start_utc, stream, sequence, doubtful, duration_s, entry, band, boot_id, "
                + "monotonic_start_s, flags, frequency_hz, occupancy_pct, covered_s) from stdin (format binary)"
        );
        foreach (Arrival arrival in arrivals)
        {
            if (arrival.Entry is IntervalRecord record)
            {
                var frequenciesHz = PerChannel(record, (_, channel) => channel.FrequencyHz);
                float[] occupancyPct = PerChannel(record, (_, channel) => (float)channel.OccupancyPct);
                float[] coveredS = PerChannel(record, (hop, channel) =>
                    (float)(
                        hop.CoveredS
                        * channel.Observations
                        * hop.VisitsPerObservation(channel)
                        / Math.Max(1, hop.Visits)
                    )
                );
                copy.WriteRow(
                    arrival.Node,
                    record.StartUtc,
                    record.Id.Stream,
                    record.Id.Sequence,
                    arrival.Stored.Kind == EntryKind.Doubtful,
                    record.DurationS,
                    arrival.Bytes,
                    Database.Storable(record.Band.Name),
                    Database.Storable(record.Clock.BootId ?? ""),
                    record.Clock.MonotonicStartS,
                    record.AllFlags.Names(),
                    frequenciesHz,
                    occupancyPct,
                    coveredS
                );
            }
        }
        copy.Complete();
    }

    private static void CopyDetails(NpgsqlConnection connection, List<Arrival> arrivals)
    {
        using NpgsqlBinaryImporter copy = connection.BeginBinaryImport(
            "copy edgeocc.record_details (node, start_utc, stream, sequence, own_pct, channel_flags, masked_s) "
                + "from stdin (format binary)"
        );
        foreach (IntervalRecord record in arrivals.Select(arrival => arrival.Entry).OfType<IntervalRecord>())
        {
            float[] ownPct = PerChannel(record, (hop, channel) => (float)hop.OwnPct(channel));
            int[] flags = PerChannel(record, (_, channel) => (int)channel.Flags);
            float[] maskedS = PerChannel(record, (hop, channel) =>
                channel.Masked > 0 ? (float)(channel.Masked * Occupancy.SpacingS(hop, channel)) : 0
            );
            copy.WriteRow(
                record.Id.Node,
                record.StartUtc,
                record.Id.Stream,
                record.Id.Sequence,
                ownPct,
                flags,
                maskedS
            );
        }
        copy.Complete();
    }

    private static T[] PerChannel<T>(IntervalRecord record, Func<HopRecord, ChannelRecord, T> value)
    {
        var values = new T[record.Hops.Sum(hop => hop.Channels.Length)];
        int filled = 0;
        foreach (HopRecord hop in record.Hops)
        {
            foreach (ChannelRecord channel in hop.Channels)
            {
                values[filled] = value(hop, channel);
                filled++;
            }
        }
        return values;
    }

    private List<T> Query<T>(string sql, Func<NpgsqlDataReader, T> read, params object[] values) =>
        _source.Query(sql, read, values);
}
