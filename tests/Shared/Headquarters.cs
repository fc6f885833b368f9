using System.Globalization;
using System.Text.Json;

namespace EdgeOccupancy.Testing;

/// <summary>A broker that keeps nothing, and the published hub.</summary>
internal sealed class Headquarters(bool onPostgres = false) : IDisposable
{
    private readonly List<Child> _started = [];
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false });

    public Scratch Files { get; } = new();

    public Postgres? Database { get; } = onPostgres ? new() : null;

    /// <summary>How later hubs and commands reach <see cref="Database"/>. Null is directly.</summary>
    public string? DatabaseUrl { get; set; }

    public int BrokerPort { get; } = Wait.FreePort();

    public int[] PagePorts { get; } = [Wait.FreePort(), Wait.FreePort()];

    public string Mqtt => $"[mqtt]\nurl = \"mqtt://127.0.0.1:{BrokerPort}\"\n";

    /// <summary>More lines for [hub], and the tables after it. Null is only <see cref="Mqtt"/>.</summary>
    public string? Settings { get; set; }

    /// <summary>
    /// What later hubs and commands run. Set it to <see cref="Repository.Released"/> for the old one.
    /// </summary>
    public string HubProgram { get; set; } = Repository.Published("edgeocc-hub");

    public Child Broker(string settings = "allow_anonymous true") =>
        Start(
                "/usr/sbin/mosquitto",
                "-c",
                Files.Write(
                    "mosquitto.conf",
                    $"user {Environment.UserName}\nlistener {BrokerPort} 127.0.0.1\n{settings}\n"
                )
            )
            .Says("running");

    public Child Hub(int which = 0) => Start(HubProgram, "run", "--config", Config(which));

    public Child CollectingHub(int which = 0) => Hub(which).Says("The page is at").Says("Collecting from");

    public Child Command(params object[] arguments) => Start(HubProgram, [.. arguments, "--config", Config(0)]);

    /// <summary>Runs a command, or the hub, until one of its threads makes a system call for the given time.</summary>
    public void KillAt(string systemCall, int occurrence, params object[] arguments)
    {
        string[] tracing =
        [
            "--follow-forks",
            "--output=/dev/null",
            $"--trace=/^{systemCall}",
            $"--inject=/^{systemCall}:signal=KILL:when={occurrence}",
        ];
        Child victim = Start("strace", [.. tracing, HubProgram, .. arguments, "--config", Config(0)]);
        Assert.True(victim.ExitCode == 128 + 9, $"It was not killed: {victim.Errors}");
    }

    public Child Start(string program, params object[] arguments)
    {
        _started.Add(new(program, arguments, directory: Files.Root));
        return _started[^1];
    }

    public void Publish(string topic, byte[] payload) =>
        Start(
                "mosquitto_pub",
                "-h",
                "127.0.0.1",
                "-p",
                BrokerPort,
                "-q",
                1,
                "-t",
                $"edgeocc/v1/{topic}",
                "-f",
                Files.Write("payload", payload)
            )
            .Succeeds();

    public (int Status, string Body) Send(string route, Action<HttpRequestMessage>? change = null, int which = 0)
    {
        using HttpRequestMessage request = new(HttpMethod.Get, $"http://127.0.0.1:{PagePorts[which]}/{route}");
        change?.Invoke(request);
        using HttpResponseMessage response = _http.Send(request);
        return ((int)response.StatusCode, new StreamReader(response.Content.ReadAsStream()).ReadToEnd());
    }

    public string Get(string route, int which = 0)
    {
        var (status, body) = Send(route, which: which);
        Assert.True(status == 200, body);
        return body;
    }

    public JsonElement[] Rows(string route, int which = 0) =>
        [.. JsonElement.Parse(Get($"api/v1/{route}", which)).EnumerateArray()];

    public double Metric(string name, int which = 0) =>
        double.Parse(
            Get("metrics", which)
                .Split('\n')
                .Single(line => line.StartsWith($"edgeocc_hub_{name} ", StringComparison.Ordinal))
                .Split(' ')[^1],
            CultureInfo.InvariantCulture
        );

    /// <summary>Waits until the fleet table shows this for site-07.</summary>
    public void Shows(string column, Func<string, bool> wanted, int which = 0) =>
        Wait.Until(
            () =>
                Rows("nodes", which)
                    .Any(row =>
                        row.GetProperty("node").GetString() == "site-07" && wanted($"{row.GetProperty(column)}")
                    ),
            () => $"{column} in {Get("api/v1/nodes", which)}\n{Logs}"
        );

    public string Logs =>
        string.Join("\n--\n", _started.Where(child => !child.HasExited).Select(child => child.Errors));

    public void Dispose()
    {
        _started.ForEach(child => child.Dispose());
        _http.Dispose();
        Database?.Dispose();
        Files.Dispose();
    }

    private string Config(int which) =>
        Files.Write(
            $"hub-{which}.toml",
            $"[hub]\n{(Database is null ? "data_dir = \"hub\"" : $"postgres = \"{DatabaseUrl ?? Database.Url}\"")}\n"
                + $"listen = \"127.0.0.1:{PagePorts[which]}\"\n{Settings ?? Mqtt}"
        );
}
