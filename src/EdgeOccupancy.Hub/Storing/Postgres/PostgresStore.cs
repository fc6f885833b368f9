using Npgsql;

namespace EdgeOccupancy.Hub.Storing.Postgres;

/// <summary>
/// The store that several hubs can share. A node's holding is locked while its entries are added, which keeps repeats
/// out.
/// </summary>
internal sealed class PostgresStore : IFleetStore
{
    private const int PageEntries = 500;

    private readonly string _name;
    private readonly NpgsqlDataSource _source;
    private readonly Leadership _leadership;

    public PostgresStore(string address)
    {
        _name = Database.NameOf(address);
        _source = Database.Open(address);
        _leadership = new(_source);
    }

    public int Add(IReadOnlyList<Arrival> arrivals, DateTime nowUtc, Action<Arrival>? known = null)
    {
        using NpgsqlConnection connection = _source.OpenConnection();
        using NpgsqlTransaction transaction = connection.Begin();
        // Every hub locks in the same order, so none waits for another in a circle.
        string[] nodes = [.. arrivals.Select(arrival => arrival.Node).Distinct().Order(StringComparer.Ordinal)];
        var holdings = connection
            .Query(
                "insert into edgeocc.holdings as h select unnest($1), $2 "
                    + "on conflict (node) do update set state = h.state returning node, state",
                ReadHolding,
                nodes,
                Holding.Empty.ToJson()
            )
            .ToDictionary();
        List<Arrival> added = [];
        foreach (Arrival arrival in arrivals)
        {
            if (holdings[arrival.Node].Holds(arrival))
            {
                known?.Invoke(arrival);
                continue;
            }
            holdings[arrival.Node] = holdings[arrival.Node].With(arrival, nowUtc);
            added.Add(arrival);
        }
        CopyRecords(connection, added);
        CopyDetails(connection, added);
        InsertCorrections(connection, added);
        connection.Execute(
            "update edgeocc.holdings h set state = n.state "
                + "from unnest($1, $2) as n (node, state) where h.node = n.node",
            nodes,
            Array.ConvertAll(nodes, node => holdings[node].ToJson())
        );
        transaction.Commit();
        return added.Count;
    }

    public IReadOnlyDictionary<string, Holding> Holdings() =>
        Query("select node, state from edgeocc.holdings", ReadHolding).ToDictionary();

    public Holding? HoldingOf(string node) =>
        Query("select node, state from edgeocc.holdings where node = $1", ReadHolding, node) is [var (_, holding)]
            ? holding
            : null;

    public IEnumerable<FleetEntry> Entries(string node, Shelf shelf, DateTime fromUtc, DateTime toUtc)
    {
        FleetEntry Read(NpgsqlDataReader row) =>
            new(
                shelf,
                StartUtc: row.GetDateTime(0),
                DurationS: row.GetInt32(1),
                Stream: row.GetString(2),
                Sequence: row.GetInt64(3),
                Bytes: row.GetFieldValue<byte[]>(4)
            );
        if (shelf == Shelf.Corrections)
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
            string onShelf = shelf == Shelf.Doubtful ? "doubtful" : "not doubtful";
            FleetEntry? last = new(shelf, fromUtc, DurationS: 0, Stream: "", Sequence: 0, Bytes: []);
            while (last is not null)
            {
                List<FleetEntry> page = Query(
                    $"""
                    select start_utc, duration_s, stream, sequence, entry from edgeocc.records
                    where node = $1 and {onShelf} and {AfterLast} and start_utc < $5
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
            Storable(topic),
            Storable(reason),
            payload,
            IFleetStore.MostRejected
        );

    public void AppendToLedger(string line)
    {
        using NpgsqlConnection connection = _source.OpenConnection();
        using NpgsqlTransaction transaction = connection.Begin();
        // Lines must commit in the order of their positions.
        connection.Execute("lock table edgeocc.ledger in exclusive mode");
        connection.Execute("insert into edgeocc.ledger (line) values ($1)", line);
        transaction.Commit();
    }

    public List<(long Position, string Line)> LedgerAfter(long position) =>
        Query(
            "select position, line from edgeocc.ledger where position > $1 order by position",
            row => (row.GetInt64(0), row.GetString(1)),
            position
        );

    public bool TryLead() => _leadership.TryLead();

    public void Dispose()
    {
        _leadership.Dispose();
        _source.Dispose();
    }

    public override string ToString() => _name;

    private static (string Node, Holding Holding) ReadHolding(NpgsqlDataReader row) =>
        (row.GetString(0), Holding.Parse(row.GetString(1)));

    /// <summary>PostgreSQL's text cannot hold a zero.</summary>
    private static string Storable(string text) => text.Replace('\0', ' ');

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
                    Storable(correction.BootId),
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
                float[] occupancyPct = PerChannel(record, (_, channel) => 100f * channel.Busy / channel.Observations);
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
                    arrival.Stored.Shelf == Shelf.Doubtful,
                    record.DurationS,
                    arrival.Bytes,
                    Storable(record.Band.Name),
                    Storable(record.Clock.BootId ?? ""),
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
            "copy edgeocc.record_details (node, start_utc, stream, sequence, own_pct, channel_flags) "
                + "from stdin (format binary)"
        );
        foreach (IntervalRecord record in arrivals.Select(arrival => arrival.Entry).OfType<IntervalRecord>())
        {
            float[] ownPct = PerChannel(record, (hop, channel) => (float)hop.OwnPct(channel));
            int[] flags = PerChannel(record, (_, channel) => (int)channel.Flags);
            copy.WriteRow(record.Id.Node, record.StartUtc, record.Id.Stream, record.Id.Sequence, ownPct, flags);
        }
        copy.Complete();
    }

    private static T[] PerChannel<T>(IntervalRecord record, Func<HopRecord, ChannelRecord, T> value) =>
        [.. record.Hops.SelectMany(hop => hop.Channels, value)];

    private List<T> Query<T>(string sql, Func<NpgsqlDataReader, T> read, params object[] values)
    {
        using NpgsqlConnection connection = _source.OpenConnection();
        return connection.Query(sql, read, values);
    }
}
