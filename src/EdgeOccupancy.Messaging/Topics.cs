using System.Text.RegularExpressions;
using EdgeOccupancy.Core;

namespace EdgeOccupancy.Messaging;

/// <summary>The topics of one node.</summary>
internal sealed partial class Topics(string node)
{
    private readonly string _root = $"edgeocc/v1/{ParseNodeId(node)}";

    public string Summary => $"{_root}/summary";

    public string Record => $"{_root}/record";

    public string Status => $"{_root}/status";

    public string Event => $"{_root}/event";

    /// <summary>An id is one level of a topic, so it can hold no separator or wildcard.</summary>
    public static string ParseNodeId(string text) => NodeId().IsMatch(text)
        ? text
        : throw new InputException($"\"{text}\" cannot be a node's id. Use 1 to 64 letters, digits, '-', '_' or '.', beginning with a letter or digit, like site-07.");

    [GeneratedRegex(@"\A[A-Za-z0-9][A-Za-z0-9_.-]{0,63}\z")]
    private static partial Regex NodeId();
}
