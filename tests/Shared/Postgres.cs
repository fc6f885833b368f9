namespace EdgeOccupancy.Testing;

/// <summary>A real PostgreSQL server of the test's own, on loopback.</summary>
internal sealed class Postgres : IDisposable
{
    private static readonly string Programs = Directory
        .GetDirectories("/usr/lib/postgresql")
        .Select(version => $"{version}/bin")
        .Where(bin => File.Exists($"{bin}/initdb"))
        .Max()!;

    /// <summary>PostgreSQL and PgBouncer refuse to run as root.</summary>
    private static readonly string[] AsNobody = Environment.IsPrivilegedProcess
        ? ["setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups"]
        : [];

    /// <summary>Each server starts from a copy of it, which takes a tenth of the time of making it.</summary>
    private static readonly Lazy<Scratch> Template = new(MakeTemplate);

    private readonly Scratch _files = new();
    private readonly List<Child> _helpers = [];
    private readonly bool _hasTls;
    private Child? _server;
    private string[] _wrapper = ["env"];

    /// <param name="hasTls">
    /// The server shows a certificate for 127.0.0.1 from root.crt. The user "holder" logs in by holder.crt and
    /// holder.key, which an intermediate authority issued. Nothing was issued by stranger.crt.
    /// </param>
    public Postgres(bool hasTls = false)
    {
        _hasTls = hasTls;
        new Child("cp", ["-a", $"{Template.Value.Root}/.", _files.Root]).Succeeds();
        if (hasTls)
        {
            IssueCertificates();
            GiveAway(_files);
            _files.Write("data/pg_hba.conf", "hostssl all holder 127.0.0.1/32 cert\nhost all hub all scram-sha-256\n");
        }
        Start();
        if (hasTls)
        {
            Query("create user holder superuser");
        }
    }

    public int Port { get; } = Wait.FreePort();

    public string Url => UrlAt(Port);

    public string PathOf(string file) => _files[file];

    public void Start()
    {
        object[] plain = ["-D", _files["data"], "-h", "127.0.0.1", "-p", Port, "-k", _files.Root];
        object[] tls =
        [
            "--ssl=on",
            $"--ssl_cert_file={_files["server.crt"]}",
            $"--ssl_key_file={_files["server.key"]}",
            $"--ssl_ca_file={_files["root.crt"]}",
        ];
        _server = Unprivileged("postgres", _hasTls ? [.. plain, .. tls] : plain).Says("ready to accept connections");
    }

    /// <summary>Puts a real PgBouncer with its default settings in front, and gives its URL.</summary>
    /// <param name="mode">"session" or "transaction". With "direct" there is none.</param>
    public string UrlThrough(string mode)
    {
        if (mode == "direct")
        {
            return Url;
        }
        int port = Wait.FreePort();
        string users = _files.Write("users.txt", "\"hub\" \"p@ss word\"\n");
        string settings = _files.Write(
            $"pgbouncer-{port}.ini",
            $"""
            [databases]
            postgres = host=127.0.0.1 port={Port}
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = {port}
            unix_socket_dir =
            auth_type = scram-sha-256
            auth_file = {users}
            pool_mode = {mode}

            """
        );
        _helpers.Add(Unprivileged("/usr/sbin/pgbouncer", settings).Says("process up"));
        return UrlAt(port);
    }

    /// <summary>As a crash would.</summary>
    public void Stop()
    {
        _ = _server?.Signal("QUIT").ExitCode;
        _server = null;
    }

    /// <summary>Through psql, with commas between the cells.</summary>
    public string[] Query(string sql) =>
        new Child($"{Programs}/psql", ["-XAtq", "-F,", "-v", "ON_ERROR_STOP=1", "-c", sql, Url]).Succeeds().Lines;

    /// <summary>What pg_dump wrote.</summary>
    public void Load(string path) =>
        new Child($"{Programs}/psql", ["-Xq", "-v", "ON_ERROR_STOP=1", "-f", path, Url]).Succeeds();

    /// <summary>
    /// Runs a statement and keeps its locks. The action that is returned waits until another session is held up by
    /// them, kills that session's program, and lets go.
    /// </summary>
    public Action<Child> Block(string sql)
    {
        const string Sleeping = "from pg_stat_activity where wait_event = 'PgSleep'";
        Child holder = new($"{Programs}/psql", ["-Xq", "-c", $"begin; {sql}; select pg_sleep(120)", Url]);
        _helpers.Add(holder);
        Wait.Until(() => Query($"select 1 {Sleeping}").Length > 0, () => holder.Errors);
        return victim =>
        {
            Wait.Until(() => Query("select 1 from pg_locks where not granted").Length > 0, () => victim.Errors);
            victim.Dispose();
            Query($"select pg_terminate_backend(pid) {Sleeping}");
        };
    }

    /// <summary>Restarts the server with a disk of its own for all tables that are made from now on. It needs root.</summary>
    /// <returns>The disk, as this process reaches it.</returns>
    public string MoveToSmallDisk(int sizeMB)
    {
        Stop();
        string disk = Directory.CreateDirectory(_files["small"]).FullName;
        string mounting = $"mount -t tmpfs -o size={sizeMB}m,mode=700 disk {disk} && chown nobody {disk}";
        _wrapper = ["unshare", "-m", "sh", "-c", $"{mounting} && exec \"$@\"", "sh"];
        Start();
        Query($"create tablespace small location '{disk}'");
        Query("alter database postgres set default_tablespace = small");
        return $"/proc/{_server!.Id}/root{disk}";
    }

    public void Dispose()
    {
        _helpers.ForEach(helper => helper.Dispose());
        Stop();
        _files.Dispose();
    }

    private static string UrlAt(int port) => $"postgresql://hub:p%40ss%20word@127.0.0.1:{port}/postgres";

    private static Scratch MakeTemplate()
    {
        Scratch files = new();
        AppDomain.CurrentDomain.ProcessExit += (_, _) => files.Dispose();
        files.Write("password", "p@ss word");
        GiveAway(files);
        string[] options = "-D data -U hub --pwfile password -A scram-sha-256 -E UTF8 --no-locale --no-sync".Split(' ');
        new Child("env", [.. AsNobody, $"{Programs}/initdb", .. options], directory: files.Root).Succeeds();
        return files;
    }

    private static void GiveAway(Scratch files)
    {
        if (Environment.IsPrivilegedProcess)
        {
            new Child("chown", ["-R", "nobody", files.Root]).Succeeds();
        }
    }

    private void IssueCertificates()
    {
        void Issue(string name, string more)
        {
            string request =
                "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 "
                + $"-subj /CN={name} -keyout {name}.key -out {name}.crt {more}";
            new Child("openssl", request.Trim().Split(' '), directory: _files.Root).Succeeds();
        }
        const string NoAuthority = "-addext basicConstraints=CA:FALSE";
        Issue("root", "");
        Issue("stranger", "");
        Issue("middle", "-CA root.crt -CAkey root.key");
        Issue("server", $"-CA root.crt -CAkey root.key {NoAuthority} -addext subjectAltName=IP:127.0.0.1");
        Issue("holder", $"-CA middle.crt -CAkey middle.key {NoAuthority}");
        File.AppendAllText(_files["holder.crt"], File.ReadAllText(_files["middle.crt"]));
    }

    private Child Unprivileged(string program, params object[] arguments) =>
        new(
            _wrapper[0],
            [.. _wrapper[1..], .. AsNobody, Path.Combine(Programs, program), .. arguments],
            directory: _files.Root
        );
}
