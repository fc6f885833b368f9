using System.Formats.Cbor;

namespace EdgeOccupancy.Core.Records.Encoding;

/// <summary>
/// A CBOR map with integer tags. Values are parsed on request, so tags from a later release are passed over.
/// </summary>
internal sealed class Fields
{
    private readonly Dictionary<int, ReadOnlyMemory<byte>> _values = [];
    private readonly CborReader _cbor;

    public Fields(ReadOnlyMemory<byte> map)
    {
        _cbor = new(map, CborConformanceMode.Lax);
        _cbor.ReadStartMap();
        while (_cbor.PeekState() != CborReaderState.EndMap)
        {
            int tag = _cbor.ReadInt32();
            _values[tag] = _cbor.ReadEncodedValue();
        }
    }

    public long Whole(int tag) => Find(tag)?.ReadInt64() ?? 0;

    public int Int(int tag) => checked((int)Whole(tag));

    public bool Has(int tag) => _values.ContainsKey(tag);

    public double? Real(int tag) => Find(tag)?.ReadDouble();

    public string? Text(int tag) => Find(tag)?.ReadTextString();

    public ReadOnlySpan<byte> Bytes(int tag) => Find(tag) is { } value ? value.ReadDefiniteLengthByteString().Span : [];

    public Fields Map(int tag)
    {
        if (!_values.TryGetValue(tag, out var map))
        {
            throw new InvalidDataException($"field {tag} is missing");
        }
        return new(map);
    }

    public List<T> Maps<T>(int tag, Func<Fields, T> read)
    {
        List<T> items = [];
        if (Find(tag) is { } array)
        {
            array.ReadStartArray();
            while (array.PeekState() != CborReaderState.EndArray)
            {
                items.Add(read(new(array.ReadEncodedValue())));
            }
        }
        return items;
    }

    private CborReader? Find(int tag)
    {
        if (!_values.TryGetValue(tag, out var value))
        {
            return null;
        }
        _cbor.Reset(value);
        return _cbor;
    }
}
