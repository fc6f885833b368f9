using System.Text.RegularExpressions;
using EdgeOccupancy.Core;

namespace EdgeOccupancy.Messaging;

/// <summary>The topics of one node.</summary>
internal sealed partial class Topics
{
    private const string Root = "edgeocc/v1";
    private readonly string _node;

    private Topics(string node) => _node = node;

    /// <summary>As filters.</summary>
    public static Topics OfEveryNode { get; } = new("+");

    public string Summary => Named("summary");

    public string Record => Named("record");

    public string Status => Named("status");

    public string Event => Named("event");

    public string Plan => Named("plan");

    public string PlanState => Named("plan/state");

    public string Command => Named("command");

    public string Reply => Named("reply");

    public static Topics Of(string node) => new(ParseNodeId(node));

    /// <summary>Null when the topic names no valid node.</summary>
    public static string? NodeIn(string topic) =>
        topic.Split('/') is [_, _, var node, _, ..] && NodeId().IsMatch(node) ? node : null;

    /// <summary>An id is one level of a topic, so it can hold no separator or wildcard.</summary>
    public static string ParseNodeId(string text)
    {
        if (!NodeId().IsMatch(text))
        {
            throw new InputException(
                $"\"{text}\" cannot be a node's id. "
                    + "Use 1 to 64 letters, digits, '-', '_' or '.', beginning with a letter or digit, "
                    + "like site-07."
            );
        }

        return text;
    }

    private string Named(string name) => $"{Root}/{_node}/{name}";

    [GeneratedRegex(@"\A[A-Za-z0-9][A-Za-z0-9_.-]{0,63}\z")]
    private static partial Regex NodeId();
}
