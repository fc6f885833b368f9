using Npgsql;

namespace EdgeOccupancy.Hub.Storing.Postgres;

/// <summary>
/// The lead is an advisory lock, held by a transaction that stays open. A pooler such as PgBouncer keeps a transaction
/// on one server connection and ends it when its client goes, neither of which holds for a session. Hubs of version
/// 0.1 hold the same lock by session, and the two kinds exclude each other.
/// </summary>
internal sealed class Leadership : IDisposable
{
    /// <summary>The high half spells "eocc".</summary>
    private const long LeadingLock = 0x656F6363_00000002;

    /// <summary>
    /// The server ends the lead of a hub that is frozen or cut off. Unlike a query, this statement leaves no snapshot
    /// behind that would hold up vacuum.
    /// </summary>
    private const string Renewal = "set local idle_in_transaction_session_timeout = '60s'";

    /// <summary>PostgreSQL 17 can limit the length of any transaction, and earlier ones lack the setting.</summary>
    private const string NoTimeLimit =
        "select set_config(name, '0', true) from pg_settings where name = 'transaction_timeout'";

    private static readonly TimeSpan RenewEvery = TimeSpan.FromSeconds(10);

    private readonly Lock _gate = new();
    private readonly NpgsqlDataSource _source;
    private readonly Timer _renewing;
    private NpgsqlConnection? _holder;
    private NpgsqlException? _loss;

    public Leadership(NpgsqlDataSource source)
    {
        _source = source;
        // Behind a long backlog the hub does not ask whether it leads, but goes on acting as the leader.
        _renewing = new(_ => Renew(), null, RenewEvery, RenewEvery);
    }

    /// <summary>Throws once when the lead was lost, so that the hub drops what it knew as the leader.</summary>
    public bool TryLead()
    {
        lock (_gate)
        {
            Renew();
            if (_loss is { } loss)
            {
                _loss = null;
                throw loss;
            }
            _holder ??= TryLock();
            return _holder is not null;
        }
    }

    public void Dispose()
    {
        _renewing.Dispose();
        lock (_gate)
        {
            Release();
        }
    }

    private NpgsqlConnection? TryLock()
    {
        NpgsqlConnection connection = _source.OpenConnection();
        bool isKept = false;
        try
        {
            connection.Begin();
            if (connection.Ask($"select pg_try_advisory_xact_lock({LeadingLock})"))
            {
                connection.Execute(NoTimeLimit);
                connection.Execute(Renewal);
                isKept = true;
            }
            return isKept ? connection : null;
        }
        finally
        {
            if (!isKept)
            {
                Close(connection);
            }
        }
    }

    private void Renew()
    {
        lock (_gate)
        {
            try
            {
                _holder?.Execute(Renewal);
            }
            catch (NpgsqlException error)
            {
                _loss = error;
                Release();
            }
        }
    }

    private void Release()
    {
        if (_holder is { } holder)
        {
            _holder = null;
            Close(holder);
        }
    }

    /// <summary>Closing rolls the transaction back.</summary>
    private static void Close(NpgsqlConnection connection)
    {
        try
        {
            connection.Dispose();
        }
        catch (NpgsqlException)
        {
            // The connection is broken, which ends the transaction just as well.
        }
    }
}
