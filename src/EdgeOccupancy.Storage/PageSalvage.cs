using EdgeOccupancy.Core.Records.Encoding;
using static System.Buffers.Binary.BinaryPrimitives;

namespace EdgeOccupancy.Storage;

/// <summary>
/// Finds the entries in a damaged LiteDB file from its data pages alone, so that a bad header or index costs nothing.
/// LiteDB's own rebuild needs both. Only entries whose checksum holds come back.
/// </summary>
internal static class PageSalvage
{
    private const int PageBytes = 8192;
    private const int PageTypeAt = 4;
    private const int DataPage = 4;
    private const int HighestSlotAt = 30;
    private const int SlotBytes = 4;
    private const int Slots = 255;
    private const int BlockHeadBytes = 6;

    public static int CountDocuments(byte[] database) => Starts(database).Count();

    public static IEnumerable<StoredEntry> Find(byte[] database) =>
        Starts(database).Select(start => EntryIn(Document(database, start.Page, start.Slot))).OfType<StoredEntry>();

    private static IEnumerable<(uint Page, int Slot)> Starts(byte[] database)
    {
        for (uint page = 0; page < database.Length / PageBytes; page++)
        {
            for (int slot = 0; slot <= database[(page * PageBytes) + HighestSlotAt] && slot < Slots; slot++)
            {
                // The first byte of a block says whether it continues another.
                if (Block(database, page, slot) is [0, ..])
                {
                    yield return (page, slot);
                }
            }
        }
    }

    /// <summary>A page ends with the length and position of each of its blocks, last slot first.</summary>
    private static ReadOnlySpan<byte> Block(byte[] database, uint page, int slot)
    {
        if (page >= database.Length / PageBytes || database[(page * PageBytes) + PageTypeAt] != DataPage)
        {
            return [];
        }
        ReadOnlySpan<byte> bytes = database.AsSpan((int)page * PageBytes, PageBytes);
        ReadOnlySpan<byte> address = bytes[^((slot + 1) * SlotBytes)..];
        int length = ReadUInt16LittleEndian(address);
        int position = ReadUInt16LittleEndian(address[2..]);
        return length > BlockHeadBytes && position + length <= PageBytes ? bytes.Slice(position, length) : [];
    }

    private static byte[] Document(byte[] database, uint page, int slot)
    {
        List<byte> document = [];
        ReadOnlySpan<byte> block = Block(database, page, slot);
        while (!block.IsEmpty && document.Count < database.Length)
        {
            document.AddRange(block[BlockHeadBytes..]);
            uint nextPage = ReadUInt32LittleEndian(block[1..]);
            int nextSlot = block[5];
            block = Block(database, nextPage, nextSlot);
        }
        return [.. document];
    }

    private static StoredEntry? EntryIn(ReadOnlySpan<byte> document)
    {
        // In BSON a binary field is its type, its name, its length, and a subtype.
        ReadOnlySpan<byte> mark = "\u0005entry\0"u8;
        const int FieldHeadBytes = 5;
        int markAt = document.IndexOf(mark);
        ReadOnlySpan<byte> field = markAt >= 0 ? document[(markAt + mark.Length)..] : [];
        if (field.Length < FieldHeadBytes || ReadUInt32LittleEndian(field) > field.Length - FieldHeadBytes)
        {
            return null;
        }
        try
        {
            byte[] bytes = [.. field.Slice(FieldHeadBytes, ReadInt32LittleEndian(field))];
            return StoredEntry.Of(EntryCodec.Decode(bytes), bytes);
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }
}
