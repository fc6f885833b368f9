using System.Globalization;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Text;
using Tomlyn.Syntax;

namespace EdgeOccupancy.Formats.Settings;

internal sealed record Setting(int Line, ValueSyntax? Value);

/// <summary>
/// One table's values. Each is handed to its parser as text, so 12500 and "12.5k" take the same path.
/// </summary>
/// <param name="line">Null when the file does not have the table.</param>
internal sealed class SettingsTable(
    SettingsFile file,
    TableSchema schema,
    int? line,
    Dictionary<string, Setting> settings
)
{
    public TableSchema Schema => schema;

    public int? Line => line;

    public bool Exists => line is not null;

    public bool IsEmpty => settings.Count == 0;

    public Action<string> Warn => file.Warn;

    public bool Has(string key) => settings.ContainsKey(key);

    public string? Text(string key) => Get(key, text => text);

    public T? Get<T>(string key, Func<string, T> parse)
        where T : class => Has(key) ? Require(key, parse, "") : null;

    public T? Value<T>(string key, Func<string, T> parse)
        where T : struct => Has(key) ? Require(key, parse, "") : null;

    public double? Number(string key, double lowest, double highest) =>
        Value(key, text => Quantity.ParseNumber(text, lowest, highest));

    public double? Seconds(string key) => Value(key, text => Quantity.ParseDuration(text).TotalSeconds);

    public bool? Flag(string key) => Value(key, ParseFlag);

    /// <summary>A list of texts, or one alone.</summary>
    public T[] List<T>(string key, Func<string, T> parse)
    {
        if (settings.GetValueOrDefault(key)?.Value is ArraySyntax list)
        {
            return At(key, () => list.Items.Select(item => parse(TextOf(item.Value))).ToArray());
        }
        return Has(key) ? [Require(key, parse, "")] : [];
    }

    /// <summary>A relative path starts from the file's own directory, so a service and a shell read it alike.</summary>
    public string Resolve(string path)
    {
        if (path.Trim() == "" || path.Contains('\0'))
        {
            throw new InputException("Write a path.");
        }

        return file.Resolve(path);
    }

    public T Require<T>(string key, Func<string, T> parse, string example)
    {
        if (!settings.TryGetValue(key, out Setting? setting))
        {
            throw file.Error(line, $"{schema} needs {key}. Add a line like {key} = {example}");
        }

        return At(key, () => parse(TextOf(setting.Value)));
    }

    /// <summary>Blames a failure on the key's line, or on the table's when the key is absent.</summary>
    public T At<T>(string key, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (InputException error)
        {
            throw Error(key, error.Message);
        }
    }

    public InputException Error(string key, string message) =>
        settings.TryGetValue(key, out Setting? setting)
            ? file.Error(setting.Line, $"{file.Quote(setting.Line)}: {message}")
            : file.Error(line, message);

    public void RequireAtMostOne(params string[] keys)
    {
        if (keys.Where(Has).ToArray() is [var first, var second, ..])
        {
            throw Error(second, $"It cannot be set together with {first}. Remove one of them.");
        }
    }

    private static bool ParseFlag(string text)
    {
        if (!bool.TryParse(text, out bool flag))
        {
            throw new InputException("Write true or false.");
        }
        return flag;
    }

    private static string TextOf(ValueSyntax? value) =>
        value switch
        {
            StringValueSyntax text => text.Value ?? "",
            IntegerValueSyntax whole => whole.Value.ToString(CultureInfo.InvariantCulture),
            FloatValueSyntax real => real.Value.ToString(CultureInfo.InvariantCulture),
            BooleanValueSyntax flag => flag.Value ? "true" : "false",
            DateTimeValueSyntax time => time.Token?.Text ?? "",
            ArraySyntax list when list.Items.All(item => item.Value is IntegerValueSyntax) => string.Join(
                ',',
                list.Items.Select(item => TextOf(item.Value))
            ),
            _ => throw new InputException("Write one value, not a list or a table."),
        };
}
