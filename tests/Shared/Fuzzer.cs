using System.Formats.Cbor;
using System.IO.Compression;
using System.IO.Hashing;
using System.Text;
using System.Text.Json.Nodes;

namespace EdgeOccupancy.Testing;

/// <summary>
/// Changes the values in a message and keeps it well formed, so that only a check of its ranges can stop it.
/// </summary>
internal sealed class Fuzzer(int seed)
{
    private static readonly long[] Wholes =
    [
        0,
        1,
        2,
        -1,
        7,
        60,
        3600,
        1 << 24,
        int.MaxValue,
        int.MinValue,
        1L << 32,
        7_000_000_000,
        -2_000_000_000,
        253_402_300_799,
        253_402_300_799_000,
        -62_135_596_800_000,
        long.MaxValue,
        long.MinValue,
    ];

    private static readonly double[] Reals =
    [
        0,
        -1,
        1e-300,
        1e-7,
        0.5,
        91,
        9e4,
        9e8,
        -9e8,
        1e19,
        1e300,
        -1e300,
        double.NaN,
        double.PositiveInfinity,
        double.NegativeInfinity,
    ];

    private static readonly string[] Texts =
    [
        "",
        "\0",
        "a\nb",
        "../..",
        "</script>",
        "=1+1",
        "Europe/Berlin",
        "Europe",
        "9999-12-31T23:59:59Z",
        "0001-01-01T00:00:00+14:00",
        "raised",
        "applied",
        new('x', 70_000),
    ];

    private readonly Random _random = new(seed);

    /// <summary>Frames a CBOR map as docs/records.md describes, with a valid checksum.</summary>
    public static byte[] Entry(Dictionary<int, object> map)
    {
        CborWriter cbor = new();
        Write(cbor, map);
        using MemoryStream framed = new();
        framed.Write("EO\u0001"u8);
        using (DeflateStream deflate = new(framed, CompressionLevel.Fastest, leaveOpen: true))
        {
            deflate.Write(cbor.Encode());
        }
        framed.Write(Crc32.Hash(framed.ToArray()));
        return framed.ToArray();
    }

    public static Dictionary<int, object> MapOf(byte[] entry)
    {
        using DeflateStream inflate = new(new MemoryStream(entry[3..^4]), CompressionMode.Decompress);
        using MemoryStream cbor = new();
        inflate.CopyTo(cbor);
        return (Dictionary<int, object>)Read(new(cbor.ToArray()));
    }

    public byte[] MutateEntry(byte[] entry, long sequence)
    {
        Dictionary<int, object> root = MapOf(entry);
        root[4] = sequence;
        for (int changes = _random.Next(1, 3); changes > 0; changes--)
        {
            var (map, key) = Pick([.. Fields(root)]);
            if (_random.Next(12) == 0)
            {
                map.Remove(key);
            }
            else
            {
                map[key] = Changed(map[key]);
            }
        }
        return Entry(root);
    }

    public byte[] MutateJson(byte[] json)
    {
        JsonNode root = JsonNode.Parse(json)!;
        JsonNode?[] values =
        [
            null,
            Pick(Wholes),
            Pick(Wholes),
            Pick([.. Reals.Where(double.IsFinite)]),
            Pick(Texts),
            Pick(Texts),
            true,
            new JsonArray((JsonNode?)null),
            new JsonObject { [Pick(Texts)] = null },
        ];
        JsonNode chosen = Pick([.. Descendants(root)]);
        if (chosen.Parent is JsonArray list)
        {
            list[chosen.GetElementIndex()] = Pick(values);
        }
        else
        {
            chosen.Parent![chosen.GetPropertyName()] = Pick(values);
        }
        return Encoding.UTF8.GetBytes(root.ToJsonString());
    }

    private static IEnumerable<JsonNode> Descendants(JsonNode node)
    {
        IEnumerable<JsonNode?> children = node switch
        {
            JsonObject members => members.Select(member => member.Value),
            JsonArray items => items,
            _ => [],
        };
        return children.OfType<JsonNode>().SelectMany(child => Descendants(child).Prepend(child));
    }

    private static IEnumerable<(Dictionary<int, object> Map, int Key)> Fields(object value) =>
        value switch
        {
            Dictionary<int, object> map => map.SelectMany(field => Fields(field.Value).Prepend((map, field.Key))),
            List<object> items => items.SelectMany(Fields),
            _ => [],
        };

    private static object Read(CborReader cbor)
    {
        switch (cbor.PeekState())
        {
            case CborReaderState.StartMap:
                Dictionary<int, object> map = [];
                for (int? left = cbor.ReadStartMap(); left > 0; left--)
                {
                    map[cbor.ReadInt32()] = Read(cbor);
                }
                cbor.ReadEndMap();
                return map;
            case CborReaderState.StartArray:
                List<object> items = [.. Enumerable.Range(0, cbor.ReadStartArray() ?? 0).Select(_ => Read(cbor))];
                cbor.ReadEndArray();
                return items;
            case CborReaderState.TextString:
                return cbor.ReadTextString();
            case CborReaderState.ByteString:
                return cbor.ReadByteString();
            case CborReaderState.UnsignedInteger or CborReaderState.NegativeInteger:
                return cbor.ReadInt64();
            default:
                return cbor.ReadDouble();
        }
    }

    private static void Write(CborWriter cbor, object value)
    {
        switch (value)
        {
            case Dictionary<int, object> map:
                cbor.WriteStartMap(map.Count);
                foreach (var (key, field) in map)
                {
                    cbor.WriteInt32(key);
                    Write(cbor, field);
                }
                cbor.WriteEndMap();
                break;
            case List<object> items:
                cbor.WriteStartArray(items.Count);
                items.ForEach(item => Write(cbor, item));
                cbor.WriteEndArray();
                break;
            case string text:
                cbor.WriteTextString(text);
                break;
            case byte[] bytes:
                cbor.WriteByteString(bytes);
                break;
            case long whole:
                cbor.WriteInt64(whole);
                break;
            default:
                cbor.WriteDouble((double)value);
                break;
        }
    }

    private T Pick<T>(T[] choices) => choices[_random.Next(choices.Length)];

    private object Changed(object value) =>
        value switch
        {
            long => Pick(Wholes),
            double => Pick(Reals),
            string => Pick(Texts),
            byte[] column => WithAnotherNumber(column),
            List<object> items => Pick<List<object>>([
                [],
                [.. items, .. items],
            ]),
            _ => Pick<object>([0L, new Dictionary<int, object>()]),
        };

    private byte[] WithAnotherNumber(byte[] column)
    {
        using MemoryStream varint = new();
        using (BinaryWriter writer = new(varint))
        {
            writer.Write7BitEncodedInt64(Pick(Wholes));
        }
        int at = _random.Next(Math.Max(1, column.Length));
        return [.. column.Take(at), .. varint.ToArray(), .. column.Skip(at + 1)];
    }
}
