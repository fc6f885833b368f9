using System.Formats.Cbor;

namespace EdgeOccupancy.Core.Records.Encoding;

/// <summary>Writes CBOR maps with integer tags. A value that is null or NaN is left out.</summary>
internal sealed class FieldWriter
{
    private readonly CborWriter _cbor = new(CborConformanceMode.Lax, convertIndefiniteLengthEncodings: true);

    public static byte[] Encode(Action<FieldWriter> fields)
    {
        FieldWriter writer = new();
        writer.Map(fields);
        return writer._cbor.Encode();
    }

    public void Whole(int tag, long value) => Tag(tag).WriteInt64(value);

    public void Real(int tag, double? value)
    {
        if (value is { } known && !double.IsNaN(known))
        {
            Tag(tag).WriteDouble(known);
        }
    }

    public void Text(int tag, string? value)
    {
        if (value is not null)
        {
            Tag(tag).WriteTextString(value);
        }
    }

    public void Bytes(int tag, ReadOnlySpan<byte> value) => Tag(tag).WriteByteString(value);

    public void Map(int tag, Action<FieldWriter> fields)
    {
        Tag(tag);
        Map(fields);
    }

    public void Maps<T>(int tag, IReadOnlyList<T> items, Action<FieldWriter, T> fields)
    {
        Tag(tag).WriteStartArray(items.Count);
        foreach (T item in items)
        {
            Map(writer => fields(writer, item));
        }
        _cbor.WriteEndArray();
    }

    private void Map(Action<FieldWriter> fields)
    {
        _cbor.WriteStartMap(null);
        fields(this);
        _cbor.WriteEndMap();
    }

    private CborWriter Tag(int tag)
    {
        _cbor.WriteInt32(tag);
        return _cbor;
    }
}
