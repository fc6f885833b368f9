namespace EdgeOccupancy.Testing;

/// <summary>A real PostgreSQL server of the test's own, on loopback.</summary>
internal sealed class Postgres : IDisposable
{
    private static readonly string Programs = Directory
        .GetDirectories("/usr/lib/postgresql")
        .Select(version => $"{version}/bin")
        .Where(bin => File.Exists($"{bin}/initdb"))
        .Max()!;

    private readonly Scratch _files = new();
    private readonly int _port = Wait.FreePort();
    private Child? _server;

    public Postgres()
    {
        string password = _files.Write("password", "p@ss word");
        if (Environment.IsPrivilegedProcess)
        {
            new Child("chown", ["-R", "nobody", _files.Root]).Succeeds();
        }
        Unprivileged(
                "initdb",
                "-D",
                _files["data"],
                "-U",
                "hub",
                "--pwfile",
                password,
                "-A",
                "scram-sha-256",
                "-E",
                "UTF8",
                "--no-locale",
                "--no-sync"
            )
            .Succeeds();
        Start();
    }

    public string Url => $"postgresql://hub:p%40ss%20word@127.0.0.1:{_port}/postgres";

    public void Start() =>
        _server = Unprivileged("postgres", "-D", _files["data"], "-h", "127.0.0.1", "-p", _port, "-k", _files.Root)
            .Says("ready to accept connections");

    /// <summary>As a crash would.</summary>
    public void Stop()
    {
        _ = _server?.Signal("QUIT").ExitCode;
        _server = null;
    }

    /// <summary>Through psql, with commas between the cells.</summary>
    public string[] Query(string sql) =>
        new Child($"{Programs}/psql", ["-XAtq", "-F,", "-v", "ON_ERROR_STOP=1", "-c", sql, Url]).Succeeds().Lines;

    public void Dispose()
    {
        Stop();
        _files.Dispose();
    }

    /// <summary>PostgreSQL refuses to run as root.</summary>
    private Child Unprivileged(string program, params object[] arguments) =>
        Environment.IsPrivilegedProcess
            ? new(
                "setpriv",
                ["--reuid=nobody", "--regid=nogroup", "--clear-groups", $"{Programs}/{program}", .. arguments],
                directory: _files.Root
            )
            : new($"{Programs}/{program}", arguments);
}
