namespace EdgeOccupancy.Hub.Fleet;

internal sealed record MosquittoLogin(string User, string PasswordLine, string[] AccessLines)
{
    /// <summary>A node writes only its own topics, and neither its plan nor its commands.</summary>
    public static MosquittoLogin ForNode(string node, string password) =>
        Of(
            node,
            Passwords.Hash(password, Passwords.QuickIterations),
            Topics.Of(node),
            fromNode: "write",
            toNode: "read"
        );

    public static MosquittoLogin ForHub(string user, string password) =>
        Of(
            user,
            Passwords.Hash(password, Passwords.SlowIterations),
            Topics.OfEveryNode,
            fromNode: "read",
            toNode: "write"
        );

    private static MosquittoLogin Of(string user, string hash, Topics topics, string fromNode, string toNode)
    {
        string[] sentByNode =
        [
            topics.Record,
            topics.Summary,
            topics.Status,
            topics.Event,
            topics.PlanState,
            topics.Reply,
        ];
        string[] sentToNode = [topics.Plan, topics.Command];
        string[] accessLines =
        [
            $"user {user}",
            .. sentByNode.Select(topic => $"topic {fromNode} {topic}"),
            .. sentToNode.Select(topic => $"topic {toNode} {topic}"),
        ];
        return new(user, $"{user}:{hash}", accessLines);
    }
}

/// <summary>
/// Mosquitto's password and access files. They are changed in place, so that they keep their owner and mode.
/// </summary>
internal sealed class MosquittoFiles(string directory)
{
    private readonly string _passwords = Path.Combine(RequireDirectory(directory), "passwd");
    private readonly string _access = Path.Combine(directory, "acl");

    public bool Has(string user) => Lines(_passwords).Any(line => IsOf(line, user));

    public void Add(MosquittoLogin login, bool replace)
    {
        if (!Lines(_access).Contains(login.AccessLines[0]))
        {
            File.AppendAllLines(_access, ["", .. login.AccessLines]);
        }
        if (!Has(login.User))
        {
            bool endsMidLine = File.Exists(_passwords) && File.ReadAllText(_passwords) is [.., not '\n'];
            File.AppendAllLines(_passwords, endsMidLine ? ["", login.PasswordLine] : [login.PasswordLine]);
        }
        else if (replace)
        {
            File.WriteAllLines(
                _passwords,
                Lines(_passwords).Select(line => IsOf(line, login.User) ? login.PasswordLine : line)
            );
        }
    }

    private static string RequireDirectory(string path)
    {
        if (!Directory.Exists(path))
        {
            throw new InputException(
                $"There is no directory {path}. Name the one that Mosquitto's passwd and acl are in."
            );
        }
        return path;
    }

    private static bool IsOf(string line, string user) => line.StartsWith($"{user}:", StringComparison.Ordinal);

    private static string[] Lines(string path) => File.Exists(path) ? File.ReadAllLines(path) : [];
}
