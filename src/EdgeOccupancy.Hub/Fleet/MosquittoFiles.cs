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

    private static MosquittoLogin Of(string user, string hash, Topics topics, string fromNode, string toNode) =>
        new(
            user,
            $"{user}:{hash}",
            [
                $"user {user}",
                .. new[]
                {
                    topics.Record,
                    topics.Summary,
                    topics.Status,
                    topics.Event,
                    topics.PlanState,
                    topics.Reply,
                }.Select(topic => $"topic {fromNode} {topic}"),
                .. new[] { topics.Plan, topics.Command }.Select(topic => $"topic {toNode} {topic}"),
            ]
        );
}

/// <summary>
/// Mosquitto's password and access files. They are changed in place, so that they keep their owner and mode.
/// </summary>
internal sealed class MosquittoFiles(string directory)
{
    private readonly string _passwords = Directory.Exists(directory)
        ? Path.Combine(directory, "passwd")
        : throw new InputException(
            $"There is no directory {directory}. Name the one that Mosquitto's passwd and acl are in."
        );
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
            File.AppendAllLines(
                _passwords,
                File.Exists(_passwords) && File.ReadAllText(_passwords) is [.., not '\n']
                    ? ["", login.PasswordLine]
                    : [login.PasswordLine]
            );
        }
        else if (replace)
        {
            File.WriteAllLines(
                _passwords,
                Lines(_passwords).Select(line => IsOf(line, login.User) ? login.PasswordLine : line)
            );
        }
    }

    private static bool IsOf(string line, string user) => line.StartsWith($"{user}:", StringComparison.Ordinal);

    private static string[] Lines(string path) => File.Exists(path) ? File.ReadAllLines(path) : [];
}
