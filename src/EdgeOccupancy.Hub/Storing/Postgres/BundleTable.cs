using Npgsql;

namespace EdgeOccupancy.Hub.Storing.Postgres;

internal sealed class BundleTable(NpgsqlDataSource source) : IBundleStore
{
    private const int PieceBytes = 1 << 20;

    public void Add(string hash, Stream content)
    {
        using NpgsqlConnection connection = source.OpenConnection();
        using NpgsqlTransaction transaction = connection.Begin();
        byte[] buffer = new byte[PieceBytes];
        for (int piece = 0; content.Position < content.Length; piece++)
        {
            int readBytes = content.ReadAtLeast(buffer, PieceBytes, throwOnEndOfStream: false);
            connection.Execute(
                "insert into edgeocc.bundles values ($1, $2, $3) on conflict (hash, piece) do update set added_utc = now()",
                hash,
                piece,
                buffer[..readBytes]
            );
        }
        transaction.Commit();
    }

    public byte[]? Read(string hash, long offset, int lengthBytes)
    {
        using MemoryStream read = new();
        while (read.Length < lengthBytes)
        {
            var (piece, within) = Math.DivRem(offset + read.Length, PieceBytes);
            List<byte[]> found = source.Query(
                "select substring(bytes from $3 for $4) from edgeocc.bundles where hash = $1 and piece = $2",
                row => row.GetFieldValue<byte[]>(0),
                hash,
                piece,
                (int)within + 1,
                lengthBytes - (int)read.Length
            );
            if (found is not [[_, ..] part])
            {
                return Has(hash) ? read.ToArray() : null;
            }
            read.Write(part);
        }
        return read.ToArray();
    }

    public void DeleteAllBut(string[] hashes, DateTime addedBeforeUtc) =>
        source.Query(
            "delete from edgeocc.bundles where hash <> all ($1) and added_utc < $2",
            _ => 0,
            hashes,
            addedBeforeUtc
        );

    private bool Has(string hash) =>
        source.Query("select from edgeocc.bundles where hash = $1 and piece = 0", _ => 0, hash).Count > 0;
}
