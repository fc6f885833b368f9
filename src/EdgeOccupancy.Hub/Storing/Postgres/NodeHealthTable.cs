using System.Data.Common;
using System.Text;
using EdgeOccupancy.Formats.Tables;
using Npgsql;

namespace EdgeOccupancy.Hub.Storing.Postgres;

/// <summary>Keeps the table behind the view edgeocc.node_health, while this hub leads.</summary>
/// <param name="writeNodes">The table of /api/v1/nodes, so that SQL and the API tell the same.</param>
internal sealed class NodeHealthTable(
    string address,
    Action<TableOutput> writeNodes,
    Func<string[]> knownNodes,
    Func<bool> leads,
    Action<string> warn
)
{
    private const string Insert = """
        insert into edgeocc.node_statuses
        select status.*
        from jsonb_array_elements($1::jsonb) as given,
          jsonb_populate_record(null::edgeocc.node_statuses, given || jsonb_build_object('updated_utc', now())) status
        where status.node = any($2)
        """;

    /// <summary>Statuses still arrive just after a start, so the pauses begin short.</summary>
    private static readonly TimeSpan ShortestPause = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(1);

    public async Task RunAsync(CancellationToken stop)
    {
        // One connection a minute is not worth a place at a pooler in between.
        NpgsqlConnectionStringBuilder unpooled = new(address) { Pooling = false };
        NpgsqlDataSource? source = null;
        TimeSpan pause = ShortestPause;
        while (true)
        {
            await Task.Delay(pause, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (stop.IsCancellationRequested)
            {
                source?.Dispose();
                return;
            }
            if (!leads())
            {
                pause = ShortestPause;
                continue;
            }
            pause = pause * 2 < LongestPause ? pause * 2 : LongestPause;
            try
            {
                source ??= Database.Open(unpooled.ConnectionString);
                Write(source);
            }
            catch (Exception error) when (error is DbException or IOException or InputException)
            {
                warn($"The view node_health is not up to date ({error.Message.TrimEnd('.')}). This is tried again.");
            }
        }
    }

    private void Write(NpgsqlDataSource source)
    {
        using MemoryStream json = new();
        writeNodes(columns => new JsonRowWriter(json, columns));
        // PostgreSQL's text cannot hold a zero.
        string rows = Encoding.UTF8.GetString(json.ToArray()).Replace(@"\u0000", @"\u0020", StringComparison.Ordinal);
        string[] known = knownNodes();
        using NpgsqlConnection connection = source.OpenConnection();
        using NpgsqlTransaction transaction = connection.Begin();
        // Readers see the old rows until the commit, and a node that is no longer known is gone after it.
        connection.Execute("delete from edgeocc.node_statuses");
        connection.Execute(Insert, rows, known);
        transaction.Commit();
    }
}
