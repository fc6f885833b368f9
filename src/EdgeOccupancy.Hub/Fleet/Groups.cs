using System.IO.Enumeration;
using EdgeOccupancy.Formats.Settings;

namespace EdgeOccupancy.Hub.Fleet;

/// <summary>Named sets of nodes, by patterns with * and ?.</summary>
internal sealed class Groups
{
    public const string All = "all";

    private readonly OrderedDictionary<string, string[]> _patterns = new() { [All] = ["*"] };

    public Groups(IEnumerable<SettingsTable> tables)
    {
        foreach (SettingsTable table in tables)
        {
            if (table.List("nodes", text => text) is not [_, ..] patterns)
            {
                throw table.Error("nodes", "A group needs nodes. Add a line like nodes = [\"north-*\", \"site-07\"]");
            }

            string name = table.Require("name", text => text, "\"north\"");
            bool isNew = _patterns.TryAdd(name, patterns);
            if (!isNew)
            {
                throw table.Error("name", "There is a group of this name already. Choose another.");
            }
        }
    }

    public IEnumerable<string> Names => _patterns.Keys;

    public IEnumerable<string> Of(string node) =>
        _patterns
            .Where(group =>
                group.Value.Any(pattern => FileSystemName.MatchesSimpleExpression(pattern, node, ignoreCase: false))
            )
            .Select(group => group.Key);

    /// <summary>The named nodes, and those of the group.</summary>
    public string[] Choose(IReadOnlyCollection<string> known, IEnumerable<string> nodes, string? group)
    {
        if (group is not null && !_patterns.ContainsKey(group))
        {
            throw new InputException($"There is no group \"{group}\". The groups are {string.Join(", ", Names)}.");
        }
        if (nodes.Except(known).FirstOrDefault() is { } unknown)
        {
            string advice = Spelling.Nearest(unknown, known) is { } near
                ? $"Did you mean {near}?"
                : "Check the id, or enroll it first.";
            throw new InputException($"The hub knows no node \"{unknown}\". {advice}");
        }
        var members = known.Where(node => Of(node).Contains(group)).Order(StringComparer.Ordinal);
        return [.. nodes.Union(members)];
    }
}
