using Npgsql;

namespace EdgeOccupancy.Hub.Storing.Postgres;

/// <summary>
/// Brings the schema up to date, by numbered files of two kinds. A migration shuts older hubs out. An addition does
/// not, so it may add tables and extend the views. Older hubs fill tables by position, so it must leave those of the
/// migrations alone. To a table of an addition it may append a column that can be null.
/// </summary>
internal static class Schema
{
    /// <summary>An advisory lock. The high half spells "eocc".</summary>
    private const long MigratingLock = 0x656F6363_00000001;

    private const string Migrations = "migrations";
    private const string Additions = "additions";

    public static void Update(NpgsqlDataSource source)
    {
        using NpgsqlConnection connection = source.OpenConnection();
        using NpgsqlTransaction transaction = connection.Begin();
        connection.ExecutePatiently("select pg_advisory_xact_lock($1)", MigratingLock);
        if (connection.Ask("select to_regnamespace('edgeocc') is null"))
        {
            connection.Execute("create schema edgeocc");
        }
        int version = LastApplied(connection, Migrations);
        if (version > 0 && Script(Migrations, version) is null)
        {
            throw new InputException(
                $"The database has schema version {version}, which a later release made. Upgrade edgeocc-hub; "
                    + "nothing was changed."
            );
        }
        ApplyAfter(version, connection, Migrations);
        ApplyAfter(LastApplied(connection, Additions), connection, Additions);
        transaction.Commit();
    }

    private static int LastApplied(NpgsqlConnection connection, string kind)
    {
        // "If not exists" would need the right to create, which a user who only reads does not have.
        if (connection.Ask($"select to_regclass('edgeocc.{kind}') is null"))
        {
            connection.Execute(
                $"create table edgeocc.{kind} (version integer primary key, "
                    + "applied_utc timestamptz not null default now())"
            );
        }
        return connection.Query($"select coalesce(max(version), 0) from edgeocc.{kind}", row => row.GetInt32(0))[0];
    }

    private static void ApplyAfter(int applied, NpgsqlConnection connection, string kind)
    {
        for (int version = applied + 1; Script(kind, version) is { } sql; version++)
        {
            connection.ExecutePatiently(sql);
            connection.Execute($"insert into edgeocc.{kind} (version) values ($1)", version);
        }
    }

    private static string? Script(string kind, int version)
    {
        using Stream? sql = typeof(Schema).Assembly.GetManifestResourceStream($"{kind}/{version}.sql");
        return sql is null ? null : new StreamReader(sql).ReadToEnd();
    }
}
