using System.Text.Json;

namespace EdgeOccupancy.Formats.Tables;

/// <summary>An array with one object per row.</summary>
internal sealed class JsonRowWriter : IRowWriter
{
    private readonly Stream _output;
    private readonly Utf8JsonWriter _json;
    private readonly JsonEncodedText[] _columns;
    private int _column;

    public JsonRowWriter(Stream output, string[] columns)
    {
        _output = output;
        _json = new(output);
        _columns = [.. columns.Select(column => JsonEncodedText.Encode(column))];
        _json.WriteStartArray();
    }

    public void Text(string? value) => Cell().WriteStringValue(value);

    public void Number(double value, int decimals = 0)
    {
        if (double.IsFinite(value))
        {
            Cell().WriteNumberValue((decimal)Math.Round(value, decimals));
        }
        else
        {
            Cell().WriteNullValue();
        }
    }

    public void Words(IReadOnlyList<string> values)
    {
        Cell().WriteStartArray();
        foreach (string value in values)
        {
            _json.WriteStringValue(value);
        }
        _json.WriteEndArray();
    }

    public void EndRow()
    {
        _json.WriteEndObject();
        _column = 0;
        if (_json.BytesPending > 1 << 16)
        {
            _json.Flush();
        }
    }

    public void Dispose()
    {
        _json.WriteEndArray();
        _json.Dispose();
        _output.Write("\n"u8);
    }

    private Utf8JsonWriter Cell()
    {
        if (_column == 0)
        {
            _json.WriteStartObject();
        }
        _json.WritePropertyName(_columns[_column]);
        _column++;
        return _json;
    }
}
