using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Input;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace EdgeOccupancy.Formats.Settings;

/// <summary>A table that a file may have, and its keys.</summary>
/// <param name="Repeats">It is written [[name]], once for each item.</param>
internal sealed record TableSchema(string Name, string[] Keys, bool Repeats = false)
{
    public override string ToString() => Repeats ? $"[[{Name}]]" : $"[{Name}]";
}

/// <summary>A TOML file in which every table and key is known, and every mistake is reported with its line.</summary>
internal sealed class SettingsFile
{
    private readonly TableSchema[] _schema;
    private readonly List<SettingsTable> _tables = [];
    private readonly string[] _lines;

    public SettingsFile(string path, string text, TableSchema[] schema)
    {
        Path = path;
        _schema = schema;
        _lines = text.Split('\n');
        DocumentSyntax document = Parse(text);
        if (document.Diagnostics.FirstOrDefault(each => each.Kind == DiagnosticMessageKind.Error) is { } mistake)
        {
            throw SyntaxError(mistake);
        }
        foreach (KeyValueSyntax pair in document.KeyValues)
        {
            throw UnknownKey(pair, null);
        }
        foreach (TableSyntaxBase table in document.Tables)
        {
            _tables.Add(Read(table));
        }
    }

    public string Path { get; }

    public Action<string> Warn { get; private init; } = _ => { };

    /// <summary>Every path that was read from it, as typed.</summary>
    public HashSet<string> NamedPaths { get; } = [];

    public static SettingsFile Load(string path, TableSchema[] schema, Action<string> warn) =>
        new(path, TextFile.Read(path, SizeLimit.Settings, warn), schema) { Warn = warn };

    /// <summary>
    /// A program's configuration where none was named: in the current directory, or else where its package puts it.
    /// </summary>
    /// <param name="remedy">What else the user can do, beside naming a file.</param>
    public static string FindUsual(string program, string remedy = "")
    {
        string name = $"{program}.toml";
        return Array.Find([name, $"/etc/{program}/{name}"], File.Exists)
            ?? throw new InputException($"There is no {name} here. Name a configuration with --config{remedy}.");
    }

    /// <summary>Empty when the file does not have it.</summary>
    public SettingsTable Table(string name) =>
        Tables(name).FirstOrDefault() ?? new(this, _schema.Single(table => table.Name == name), null, []);

    public IEnumerable<SettingsTable> Tables(string name) => _tables.Where(table => table.Schema.Name == name);

    public string Resolve(string path)
    {
        NamedPaths.Add(path);
        string directory = System.IO.Path.GetDirectoryName(System.IO.Path.GetFullPath(Path))!;
        return System.IO.Path.GetFullPath(path, directory);
    }

    /// <summary>The text with these tables' lines left empty, so that every other line keeps its number.</summary>
    public string Without(params string[] tables)
    {
        bool IsInTables(int line) => tables.Contains(_tables.LastOrDefault(table => table.Line <= line)?.Schema.Name);
        return string.Join('\n', _lines.Select((text, index) => IsInTables(index + 1) ? "" : text));
    }

    public InputException Error(int? line, string message) =>
        new(line is null ? $"{Path}: {message}" : $"{Path}, line {line}: {message}");

    /// <summary>The line as it was typed, unless it may hold a secret.</summary>
    public string Quote(int line)
    {
        string text = _lines[Math.Clamp(line - 1, 0, _lines.Length - 1)].Trim();
        string key = text.Split('=', ':')[0].Trim();
        if (MayHoldSecret(key, text))
        {
            string firstWord = key.Split(' ')[0];
            return $"{firstWord} = ...";
        }
        return text.Length > 100 ? $"{text[..100]}..." : text;
    }

    private static bool MayHoldSecret(string key, string text)
    {
        bool KeyHas(string word) => key.Contains(word, StringComparison.OrdinalIgnoreCase);
        bool isPassword = KeyHas("pass") && !key.EndsWith("_file", StringComparison.Ordinal);
        bool holdsPassword = text.Contains("password=", StringComparison.OrdinalIgnoreCase);
        bool isUrlWithLogin = text.Contains("://", StringComparison.Ordinal) && text.Contains('@');
        return isPassword || KeyHas("token") || KeyHas("hook") || holdsPassword || isUrlWithLogin;
    }

    private static int LineOf(SyntaxNode node) => node.Span.Start.Line + 1;

    /// <summary>Cut short where no known name could be so long, since it is quoted in errors.</summary>
    private static string NameOf(KeySyntax? key)
    {
        const int LongestName = 60;
        IEnumerable<BareKeyOrStringValueSyntax?> parts = [key?.Key, .. key?.DotKeys.Select(dotted => dotted.Key) ?? []];
        string name = string.Join(
            '.',
            parts.Select(part => part is StringValueSyntax quoted ? quoted.Value : (part as BareKeySyntax)?.Key?.Text)
        );
        return name.Length > LongestName ? $"{name[..LongestName]}..." : name;
    }

    private DocumentSyntax Parse(string text)
    {
        try
        {
            return SyntaxParser.Parse(text, Path, validate: false);
        }
        catch (Tomlyn.TomlException)
        {
            // Every other mistake comes back as a diagnostic.
            throw Error(null, "its lists or tables are nested too deeply. No setting needs a list inside a list.");
        }
    }

    private SettingsTable Read(TableSyntaxBase table)
    {
        string name = NameOf(table.Name);
        int line = LineOf(table.Name ?? (SyntaxNode)table);
        TableSchema schema = SchemaNamed(name) ?? throw UnknownTable(name, line);
        if (!schema.Repeats && Tables(schema.Name).Any())
        {
            throw Error(line, $"{schema} is there twice. Move these keys to the first one.");
        }
        Dictionary<string, Setting> settings = [];
        foreach (KeyValueSyntax pair in table.Items)
        {
            string key = NameOf(pair.Key).ToLowerInvariant();
            if (!schema.Keys.Contains(key))
            {
                throw UnknownKey(pair, schema);
            }
            int keyLine = LineOf(pair.Key!);
            if (settings.TryGetValue(key, out Setting? first))
            {
                string otherRemedy = schema.Repeats ? $", or begin a new {schema} between them" : "";
                throw Error(keyLine, $"{key} is set twice, first on line {first.Line}. Remove one{otherRemedy}.");
            }
            settings.Add(key, new(keyLine, pair.Value));
        }
        return new(this, schema, line, settings);
    }

    private TableSchema? SchemaNamed(string? name) =>
        _schema.FirstOrDefault(known => known.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    private InputException UnknownTable(string name, int line)
    {
        TableSchema? near = SchemaNamed(Spelling.Nearest(name, _schema.Select(known => known.Name)));
        string remedy = near is null ? $"The tables are {string.Join(", ", _schema)}." : $"Did you mean {near}?";
        return Error(line, $"there is no table [{name}]. {remedy}");
    }

    private InputException UnknownKey(KeyValueSyntax pair, TableSchema? table)
    {
        string key = NameOf(pair.Key);
        string place = table?.ToString() ?? "the top of the file";
        return Error(LineOf(pair.Key!), $"{place} has no key \"{key}\". {UnknownKeyRemedy(key, table)}");
    }

    private string UnknownKeyRemedy(string key, TableSchema? table)
    {
        string homes = string.Join(" or ", _schema.Where(other => other.Keys.Contains(key)));
        string? near = table is null ? null : Spelling.Nearest(key, table.Keys);
        if (near is not null && (homes == "" || near.Contains(key, StringComparison.Ordinal)))
        {
            return $"Did you mean {near}?";
        }
        if (homes != "")
        {
            return $"It belongs under {homes}.";
        }
        if (table is null)
        {
            return $"Put each key under its table: {string.Join(", ", _schema)}.";
        }
        return $"Its keys are {string.Join(", ", table.Keys)}.";
    }

    private InputException SyntaxError(DiagnosticMessage mistake)
    {
        int line = mistake.Span.Start.Line + 1;
        string typed = Quote(line);
        return Error(line, $"{typed}: this is not valid TOML. {SyntaxRemedy(typed)}");
    }

    private static string SyntaxRemedy(string typed)
    {
        if (typed.AsSpan().ContainsAny("\u201C\u201D\u201E\u2018\u2019"))
        {
            return "It has curly quotes; retype them as plain ones (\").";
        }
        if (typed.AsSpan().ContainsAny("\u00A0\u2212\u2013"))
        {
            return "It has a typeset space or minus; retype it.";
        }
        if (typed.Contains('\\'))
        {
            return "Put text that holds a backslash in single quotes.";
        }
        return "Write key = value, with text and anything that has a unit in quotes (\"15m\"), "
            + "and a point for decimals.";
    }
}
