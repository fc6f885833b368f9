using System.IO.Compression;

namespace EdgeOccupancy.Web.Reports;

internal static class Packing
{
    /// <summary>In the form that a browser's DecompressionStream calls "deflate".</summary>
    public static byte[] Deflate(IEnumerable<ReadOnlyMemory<byte>> parts)
    {
        using MemoryStream packed = new();
        using (ZLibStream zlib = new(packed, new ZLibCompressionOptions { CompressionLevel = 3 }))
        {
            foreach (ReadOnlyMemory<byte> part in parts)
            {
                zlib.Write(part.Span);
            }
        }
        return packed.ToArray();
    }
}
