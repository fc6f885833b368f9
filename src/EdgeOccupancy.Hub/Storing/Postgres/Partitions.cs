using System.Collections.Concurrent;
using System.Globalization;
using Npgsql;

namespace EdgeOccupancy.Hub.Storing.Postgres;

/// <summary>
/// Gives each week's records a table of their own when the first arrives, and drops it when they have expired. Rows of
/// a week with no table lie in a common one, so nothing depends on this but the cost of expiry.
/// </summary>
internal sealed class Partitions(NpgsqlDataSource source)
{
    private const string MayGo =
        "exists (select from unnest($1, $2, $3, $4) g (node, stream, first, last) "
        + "where g.node = r.node and g.stream = r.stream collate \"default\" and r.sequence between g.first and "
        + "g.last)";

    private static readonly string[] Tables = ["records", "record_details"];

    private readonly ConcurrentDictionary<DateTime, bool> _tried = [];

    public void Prepare(IEnumerable<DateTime> startsUtc, DateTime nowUtc)
    {
        static DateTime MondayOf(DateTime utc) => utc.Date.AddDays(-(((int)utc.DayOfWeek + 6) % 7));
        // A clock that is far out must not make a table for every week that it names.
        IEnumerable<DateTime> weeks = startsUtc
            .Where(utc => utc > nowUtc.AddYears(-5) && utc < nowUtc.AddDays(14))
            .Select(MondayOf)
            .Distinct();
        foreach (DateTime week in weeks.Where(week => _tried.TryAdd(week, true)))
        {
            Array.ForEach(Tables, table => Create(table, week));
        }
    }

    public void Expire(DateTime beforeUtc, IReadOnlyDictionary<string, List<SequenceRange>> mayGo)
    {
        var ranges = mayGo.SelectMany(node => node.Value, (node, range) => (Node: node.Key, Range: range)).ToArray();
        object[] values =
        [
            Array.ConvertAll(ranges, each => each.Node),
            Array.ConvertAll(ranges, each => each.Range.Stream),
            Array.ConvertAll(ranges, each => each.Range.First),
            Array.ConvertAll(ranges, each => each.Range.Last),
        ];
        foreach (string table in Tables)
        {
            foreach (string partition in PartitionsOf(table))
            {
                bool isWeek = DateTime.TryParseExact(
                    partition[(table.Length + 1)..],
                    "yyyyMMdd",
                    CultureInfo.InvariantCulture,
                    DateTimeStyles.None,
                    out DateTime week
                );
                if (!isWeek)
                {
                    using NpgsqlConnection connection = source.OpenConnection();
                    connection.ExecutePatiently(
                        $"delete from edgeocc.{partition} r where start_utc < $5 and {MayGo}",
                        [.. values, beforeUtc.AsUtc()]
                    );
                }
                else if (week.AddDays(7) <= beforeUtc)
                {
                    Drop(table, partition, values);
                }
            }
        }
        _tried.Clear();
    }

    private List<string> PartitionsOf(string table) =>
        source.Query(
            "select relname::text from pg_inherits join pg_class on oid = inhrelid where inhparent = "
                + "$1::text::regclass and relname ~ '^[a-z0-9_]+$'",
            row => row.GetString(0),
            $"edgeocc.{table}"
        );

    private void Create(string table, DateTime week)
    {
        string partition = $"{table}_{week:yyyyMMdd}";
        string from = $"'{week:yyyy-MM-dd} 00:00+00'";
        string to = $"'{week.AddDays(7):yyyy-MM-dd} 00:00+00'";
        if (PartitionsOf(table).Contains(partition))
        {
            return;
        }
        try
        {
            Locking(table, connection => connection.Execute(
                    $"""
                    create table edgeocc.{partition} (like edgeocc.{table} including storage);
                    with moved as (
                      delete from edgeocc.{table}_other where start_utc >= {from} and start_utc < {to} returning *
                    )
                    insert into edgeocc.{partition} select * from moved;
                    alter table edgeocc.{table} attach partition edgeocc.{partition} for values from ({from}) to ({to})
                    """
                ));
        }
        catch (PostgresException error)
            when (error.SqlState
                    is ['4', '2', ..]
                        or PostgresErrorCodes.LockNotAvailable
                        or PostgresErrorCodes.DeadlockDetected
            )
        {
            // Another hub has made it, the week belongs to the records of version 0.1, or a long query is in the way.
        }
    }

    /// <summary>What must stay moves to the common table.</summary>
    private void Drop(string table, string partition, object[] mayGo) => Locking(table, connection =>
        {
            connection.Execute($"alter table edgeocc.{table} detach partition edgeocc.{partition}");
            connection.Execute(
                $"insert into edgeocc.{table} select * from edgeocc.{partition} r where not {MayGo}",
                mayGo
            );
            connection.Execute($"drop table edgeocc.{partition}");
        });

    private void Locking(string table, Action<NpgsqlConnection> change)
    {
        using NpgsqlConnection connection = source.OpenConnection();
        using NpgsqlTransaction transaction = connection.Begin();
        // While this waits, so does every hub that stores records.
        connection.Execute($"set local lock_timeout = '3s'; lock table edgeocc.{table} in access exclusive mode");
        change(connection);
        transaction.Commit();
    }
}
