using Npgsql;

namespace EdgeOccupancy.Hub.Storing.Postgres;

/// <summary>Reaching PostgreSQL, and bringing its schema up to date.</summary>
internal static class Database
{
    /// <summary>Advisory locks. The high half spells "eocc".</summary>
    public const long MigratingLock = 0x656F6363_00000001;
    public const long LeadingLock = 0x656F6363_00000002;

    /// <summary>Takes the URL that psql takes, or Npgsql's own form.</summary>
    public static string ParseAddress(string text)
    {
        try
        {
            NpgsqlConnectionStringBuilder address =
                Uri.TryCreate(text, UriKind.Absolute, out Uri? url) && url.Scheme is "postgres" or "postgresql"
                    ? FromUrl(url)
                    : new(text);
            // Kerberos is not used, and trying it loads a library that may be absent.
            address.GssEncryptionMode = GssEncryptionMode.Disable;
            // A hub that is cut off must give up the lead.
            address.Options =
                $"-c tcp_keepalives_idle=30 -c tcp_keepalives_interval=10 -c tcp_keepalives_count=3 {address.Options}";
            if (string.IsNullOrEmpty(address.Host))
            {
                throw new FormatException();
            }

            return address.ConnectionString;
        }
        catch (Exception error) when (error is ArgumentException or FormatException or KeyNotFoundException)
        {
            throw new InputException(
                "This is not a database's address. "
                    + "Write it like postgresql://user:password@host:5432/edgeocc?sslmode=verify-full"
            );
        }
    }

    public static NpgsqlDataSource Open(string address)
    {
        NpgsqlDataSource source = new NpgsqlSlimDataSourceBuilder(address)
            .EnableArrays()
            .EnableTransportSecurity()
            .Build();
        NpgsqlConnectionStringBuilder parts = new(address);
        try
        {
            Migrate(source);
            return source;
        }
        catch (PostgresException error) when (!error.IsTransient)
        {
            throw new InputException(
                $"PostgreSQL at {parts.Host}:{parts.Port} refused: {error.MessageText}. "
                    + "Check the setting postgres; the database must exist, "
                    + "and its user must be allowed to create a schema."
            );
        }
        catch (NpgsqlException error)
        {
            throw new IOException(
                $"PostgreSQL at {parts.Host}:{parts.Port} cannot be reached "
                    + $"({error.GetBaseException().Message}). Start it, or check the setting postgres."
            );
        }
    }

    public static List<T> Query<T>(
        this NpgsqlConnection connection,
        string sql,
        Func<NpgsqlDataReader, T> read,
        params object[] values
    )
    {
        using NpgsqlCommand command = new(sql, connection);
        command.Parameters.AddRange(Array.ConvertAll(values, value => new NpgsqlParameter { Value = value }));
        using NpgsqlDataReader reader = command.ExecuteReader();
        List<T> rows = [];
        while (reader.Read())
        {
            rows.Add(read(reader));
        }
        return rows;
    }

    public static void Execute(this NpgsqlConnection connection, string sql, params object[] values) =>
        connection.Query(sql, _ => 0, values);

    private static NpgsqlConnectionStringBuilder FromUrl(Uri url)
    {
        string[] login = [.. url.UserInfo.Split(':', 2).Select(Uri.UnescapeDataString)];
        NpgsqlConnectionStringBuilder address = new()
        {
            Host = url.IdnHost,
            Port = url.Port > 0 ? url.Port : NpgsqlConnection.DefaultPort,
            Database = Uri.UnescapeDataString(url.AbsolutePath.TrimStart('/')),
            Username = login[0],
            Password = login.ElementAtOrDefault(1),
        };
        foreach (string parameter in url.Query.TrimStart('?').Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            string[] pair = parameter.Split('=', 2);
            string key = pair[0] == "sslrootcert" ? "Root Certificate" : pair[0];
            string value = Uri.UnescapeDataString(pair[^1]);
            address[key] = key == "sslmode" ? value.Replace("-", "", StringComparison.Ordinal) : value;
        }
        return address;
    }

    private static void Migrate(NpgsqlDataSource source)
    {
        using NpgsqlConnection connection = source.OpenConnection();
        using NpgsqlTransaction transaction = connection.BeginTransaction();
        connection.Execute("select pg_advisory_xact_lock($1)", MigratingLock);
        bool isNew = connection.Query("select to_regclass('edgeocc.migrations') is null", row => row.GetBoolean(0))[0];
        if (isNew)
        {
            connection.Execute(
                "create schema if not exists edgeocc; "
                    + "create table edgeocc.migrations (version integer primary key, "
                    + "applied_utc timestamptz not null default now())"
            );
        }
        const string LatestVersion = "select coalesce(max(version), 0) from edgeocc.migrations";
        int found = connection.Query(LatestVersion, row => row.GetInt32(0))[0];
        if (found > 0 && Migration(found) is null)
        {
            throw new InputException(
                $"The database has schema version {found}, which a later release made. Upgrade edgeocc-hub; "
                    + "nothing was changed."
            );
        }
        for (int version = found + 1; Migration(version) is { } sql; version++)
        {
            connection.Execute(sql);
            connection.Execute("insert into edgeocc.migrations (version) values ($1)", version);
        }
        transaction.Commit();
    }

    private static string? Migration(int version)
    {
        using Stream? sql = typeof(Database).Assembly.GetManifestResourceStream($"{version}.sql");
        return sql is null ? null : new StreamReader(sql).ReadToEnd();
    }
}
