using System.Security.Authentication;
using System.Security.Cryptography;
using Npgsql;

namespace EdgeOccupancy.Hub.Storing.Postgres;

/// <summary>
/// Reaching PostgreSQL. A pooler may give each transaction another session, so nothing is kept in one, and no setting
/// is sent at start-up.
/// </summary>
internal static class Database
{
    /// <summary>A hub that is cut off within a transaction must not keep its locks from the others.</summary>
    private const string Deadlines = """
        set local tcp_keepalives_idle = 30;
        set local tcp_keepalives_interval = 10;
        set local tcp_keepalives_count = 3;
        set local idle_in_transaction_session_timeout = '5min'
        """;

    /// <summary>Takes what psql takes, or Npgsql's own form.</summary>
    /// <param name="resolve">Makes the name of a certificate's file a full path.</param>
    public static string ParseAddress(string text, Func<string, string>? resolve = null)
    {
        try
        {
            NpgsqlConnectionStringBuilder address = LibpqAddress.Split(text) is { } parameters
                ? LibpqParameters.ToNpgsql(parameters, resolve ?? Path.GetFullPath)
                : new(text);
            // Kerberos is not used, and trying it loads a library that may be absent.
            address.GssEncryptionMode = GssEncryptionMode.Disable;
            address.NoResetOnClose = true;
            // A host is named in messages, so it must not be the rest of a mistyped address, with its password.
            if (string.IsNullOrEmpty(address.Host) || address.Host.Contains('='))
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

    public static string NameOf(string address)
    {
        NpgsqlConnectionStringBuilder parts = new(address);
        return parts.Host!.Contains(',') ? $"PostgreSQL at {parts.Host}" : $"PostgreSQL at {parts.Host}:{parts.Port}";
    }

    public static NpgsqlDataSource Open(string address)
    {
        NpgsqlDataSource? source = null;
        try
        {
            var builder = new NpgsqlSlimDataSourceBuilder(address).EnableArrays().EnableTransportSecurity();
            RepeatLoneHost(builder.ConnectionStringBuilder);
            source = builder.Build();
            Schema.Update(source);
            return source;
        }
        catch (Exception error)
        {
            source?.Dispose();
            if (Explain(error, NameOf(address)) is { } explained)
            {
                throw explained;
            }
            throw;
        }
    }

    public static NpgsqlTransaction Begin(this NpgsqlConnection connection)
    {
        NpgsqlTransaction transaction = connection.BeginTransaction(System.Data.IsolationLevel.ReadCommitted);
        connection.Execute(Deadlines);
        return transaction;
    }

    /// <summary>
    /// For the rest of the transaction. The server's usual compression takes longer than all else that it does with a
    /// row of arrays. One that is older than version 14, or was built without lz4, keeps it.
    /// </summary>
    public static void CompressQuickly(this NpgsqlConnection connection) =>
        connection.Execute(
            "select set_config(name, 'lz4', true) from pg_settings "
                + "where name = 'default_toast_compression' and 'lz4' = any (enumvals)"
        );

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

    public static List<T> Query<T>(
        this NpgsqlDataSource source,
        string sql,
        Func<NpgsqlDataReader, T> read,
        params object[] values
    )
    {
        using NpgsqlConnection connection = source.OpenConnection();
        return connection.Query(sql, read, values);
    }

    /// <summary>PostgreSQL's text cannot hold a zero.</summary>
    public static string Storable(string text) => text.Replace('\0', ' ');

    public static DateTime AsUtc(this DateTime utc) => DateTime.SpecifyKind(utc, DateTimeKind.Utc);

    /// <summary>For what must go through a large table, and may take hours.</summary>
    public static void ExecutePatiently(this NpgsqlConnection connection, string sql, params object[] values)
    {
        using NpgsqlCommand command = new(sql, connection) { CommandTimeout = 0 };
        command.Parameters.AddRange(Array.ConvertAll(values, value => new NpgsqlParameter { Value = value }));
        command.ExecuteNonQuery();
    }

    public static bool Ask(this NpgsqlConnection connection, string sql) =>
        connection.Query(sql, row => row.GetBoolean(0))[0];

    public static void Execute(this NpgsqlConnection connection, string sql, params object[] values) =>
        connection.Query(sql, _ => 0, values);

    /// <summary>Npgsql checks what kind of server it has reached only when it has several to choose from.</summary>
    private static void RepeatLoneHost(NpgsqlConnectionStringBuilder address)
    {
        if (address is { TargetSessionAttributes: not (null or "any"), Host: { } host } && !host.Contains(','))
        {
            string entry = System.Net.IPAddress.TryParse(host, out _) && host.Contains(':') ? $"[{host}]" : host;
            address.Host = $"{entry},{entry}";
        }
    }

    /// <summary>What may pass by itself is an <see cref="IOException"/>, after which systemd tries again.</summary>
    private static Exception? Explain(Exception error, string server)
    {
        bool Has<T>() => Causes(error).OfType<T>().Any();
        Exception root = Causes(error).Last();
        string cause = root.Message.TrimEnd('.');
        bool isWrongKey = root is ArgumentException { ParamName: "keyPem" or "privateKey" };
        bool isBadFile = isWrongKey || (Has<CryptographicException>() && !Has<AuthenticationException>());
        return error switch
        {
            PostgresException { IsTransient: false } refusal => new InputException(
                $"{server} refused: {refusal.MessageText}. {RemedyFor(refusal)}"
            ),
            _ when isBadFile => new InputException(
                $"The certificates for {server} cannot be used ({cause}). "
                    + "Check that sslrootcert, sslcert and sslkey are PEM files, and that the key is the certificate's."
            ),
            NpgsqlException when Has<AuthenticationException>() => new IOException(
                $"TLS with {server} failed: its certificate is not trusted, or it refused the hub's ({cause}). "
                    + "Give its authority as sslrootcert, and use the host name that its certificate has."
            ),
            NpgsqlException when cause.StartsWith("No suitable host", StringComparison.Ordinal) => new IOException(
                $"{server} is not of the kind that target_session_attrs asks for. Name the primary server."
            ),
            NpgsqlException when cause.Contains("ChannelBinding is set to Require", StringComparison.Ordinal) =>
                new IOException(
                    $"{server} offers no channel binding. "
                        + "It needs TLS and a SCRAM password; else leave channel_binding out."
                ),
            NpgsqlException => new IOException(
                $"{server} cannot be reached ({cause}). Start it, or check the setting postgres."
            ),
            ArgumentException or NotSupportedException => new InputException(
                $"The settings for {server} do not go together ({cause}). Check the setting postgres."
            ),
            _ => null,
        };
    }

    private static string RemedyFor(PostgresException refusal) =>
        refusal switch
        {
            { SqlState: ['2', '8', ..] } => "Check the user and password in the setting postgres, and its sslmode.",
            { SqlState: PostgresErrorCodes.ReadOnlySqlTransaction } => "Name the primary server.",
            _ when refusal.MessageText.Contains("startup parameter", StringComparison.Ordinal) =>
                "Leave that out of the setting postgres, since a pooler does not pass it on.",
            _ when refusal.MessageText.Contains("statement pooling", StringComparison.Ordinal) =>
                "Set PgBouncer's pool_mode to session or transaction.",
            _ =>
                "Check the setting postgres; the database must exist, and its user must be allowed to create a schema.",
        };

    private static IEnumerable<Exception> Causes(Exception error) =>
        error.InnerException is { } inner ? [error, .. Causes(inner)] : [error];
}
