using System.Text;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.Emitters;
using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Formats.Tables;
using Npgsql;

namespace EdgeOccupancy.Hub.Storing.Postgres;

/// <summary>A row for each node's hour and day. Beside its parts it has what the SQL views show.</summary>
internal sealed class RollUpTable(NpgsqlDataSource source) : IRollUpStore
{
    public IReadOnlyDictionary<string, RollUpState> States() =>
        source
            .Query("select node, state from edgeocc.rollup_states", row =>
                (row.GetString(0), RollUpState.Parse(row.GetString(1)))
            )
            .ToDictionary();

    public RollUpState StateOf(string node, bool isFresh = false) =>
        source
            .Query(
                "select state from edgeocc.rollup_states where node = $1",
                row => RollUpState.Parse(row.GetString(0)),
                node
            )
            .FirstOrDefault()
        ?? RollUpState.Empty;

    public ILookup<string, PackedRollUp> Read(string[] nodes, int spanS, Period period, Parts parts)
    {
        (string Node, PackedRollUp RollUp) ReadRow(NpgsqlDataReader row)
        {
            // A reader needs only the chunks' bytes.
            Chunk[] chunks = Array.ConvertAll(row.GetFieldValue<byte[][]>(5), bytes => new Chunk(
                double.NaN,
                double.NaN,
                bytes
            ));
            return (
                row.GetString(0),
                new(
                    row.GetDateTime(1),
                    spanS,
                    row.GetFieldValue<byte[]>(2),
                    row.GetFieldValue<byte[]>(3),
                    row.GetFieldValue<byte[]>(4),
                    chunks
                )
            );
        }
        const string Nothing = "''::bytea";
        const string HoldingIt =
            "array(select c from unnest(chunks, chunk_low_hz, chunk_high_hz) u (c, low, "
            + "high) where $5 between low and high)";
        string chunks =
            !parts.Channels ? "'{}'::bytea[]"
            : parts.FrequencyHz is null ? "chunks"
            : HoldingIt;
        return source
            .Query(
                $"""
                select node, start_utc, head, {(parts.Steps ? "steps" : Nothing)}, {(
                    parts.Records ? "records" : Nothing
                )}, {chunks}
                from edgeocc.rollups
                where node = any ($1) and span_s = $2 and start_utc >= $3 and start_utc < $4 and $5 >= 0
                order by node, start_utc
                """,
                ReadRow,
                nodes,
                spanS,
                period.StartUtc.AsUtc(),
                period.EndUtc.AsUtc(),
                parts.FrequencyHz ?? 0.0
            )
            .ToLookup(each => each.Node, each => each.RollUp);
    }

    public void Write(
        string node,
        RollUpState expected,
        IReadOnlyList<RollUp> rollUps,
        IReadOnlyList<(DateTime StartUtc, int SpanS)> removed
    )
    {
        object[][] rows = [.. rollUps.Select(rollUp => RowOf(node, rollUp))];
        (DateTime StartUtc, int SpanS)[] gone = [.. removed, .. rollUps.Select(each => (each.StartUtc, each.SpanS))];
        Changing(node, expected, connection =>
        {
            connection.Execute(
                "delete from edgeocc.rollups r using unnest($2, $3) g (start_utc, "
                    + "span_s) where r.node = $1 and r.span_s = g.span_s and r.start_utc = g.start_utc",
                node,
                Array.ConvertAll(gone, each => each.StartUtc.AsUtc()),
                Array.ConvertAll(gone, each => each.SpanS)
            );
            connection.CompressQuickly();
            foreach (object[] row in rows)
            {
                connection.Execute(
                    "insert into edgeocc.rollups values ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, "
                        + "$14, $15::jsonb, $16)",
                    row
                );
            }
        });
    }

    public void SetState(string node, RollUpState expected, RollUpState state) =>
        Changing(node, expected, connection =>
            connection.Execute("update edgeocc.rollup_states set state = $2 where node = $1", node, state.ToJson())
        );

    public void Remove(string node, Period period) =>
        source.Query(
            "delete from edgeocc.rollups where node = $1 and start_utc >= $2 and start_utc < $3",
            _ => 0,
            node,
            period.StartUtc.AsUtc(),
            period.EndUtc.AsUtc()
        );

    private static object[] RowOf(string node, RollUp rollUp)
    {
        PackedRollUp packed = RollUpCodec.Pack(rollUp);
        T[] PerChannel<T>(Func<ChannelInfo, Tally, T> value) =>
            [.. rollUp.Channels.Select(each => value(each.Channel, each.Figures.Following))];
        return
        [
            node,
            rollUp.SpanS,
            rollUp.StartUtc.AsUtc(),
            packed.Head,
            packed.Steps,
            packed.Records,
            Array.ConvertAll(packed.Chunks, chunk => chunk.Bytes),
            Array.ConvertAll(packed.Chunks, chunk => chunk.LowHz),
            Array.ConvertAll(packed.Chunks, chunk => chunk.HighHz),
            PerChannel((channel, _) => Database.Storable(channel.Band.Name)),
            PerChannel((channel, _) => channel.FrequencyHz),
            PerChannel((_, total) => (float)total.Occupancy.Percent),
            PerChannel((_, total) => (float)total.OwnPct),
            PerChannel((_, total) => (float)total.Occupancy.CoveredS),
            EmittersJson(rollUp),
            PerChannel((_, total) => (float)total.Occupancy.MaskedS),
        ];
    }

    private static string EmittersJson(RollUp hour)
    {
        Timeline timeline = new(hour.Records);
        EmitterWatch watch = new(timeline);
        foreach (Slice slice in timeline.Slices())
        {
            watch.Add(slice);
        }
        using MemoryStream json = new();
        EmitterTables.PerEmitter(watch.Rows(), new(assignments: null), columns => new JsonRowWriter(json, columns));
        // PostgreSQL's JSON cannot hold a zero either.
        return Encoding.UTF8.GetString(json.ToArray()).Replace("\\u0000", "\\u0020");
    }

    /// <summary>A leader that was frozen must not overwrite what its successor has made.</summary>
    private void Changing(string node, RollUpState expected, Action<NpgsqlConnection> change)
    {
        using NpgsqlConnection connection = source.OpenConnection();
        using NpgsqlTransaction transaction = connection.Begin();
        List<string> found = connection.Query(
            "insert into edgeocc.rollup_states as s select node, $2 from edgeocc.holdings where node = $1 "
                + "on conflict (node) do update set state = s.state returning state",
            row => RollUpState.Parse(row.GetString(0)).ToJson(),
            node,
            RollUpState.Empty.ToJson()
        );
        if (found is not [var state] || state != expected.ToJson())
        {
            throw new IOException($"{node} was forgotten, or another hub has changed its roll-ups");
        }
        change(connection);
        transaction.Commit();
    }
}
