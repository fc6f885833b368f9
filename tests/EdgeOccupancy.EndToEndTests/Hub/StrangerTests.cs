using System.Net.Http.Json;
using System.Text;
using System.Text.RegularExpressions;

namespace EdgeOccupancy.EndToEndTests;

public sealed class StrangerTests : IDisposable
{
    private readonly Headquarters _fleet = new();

    public void Dispose() => _fleet.Dispose();

    [Fact]
    public void Over_TLS_an_enrolled_node_writes_only_its_own_topics_and_a_wrong_certificate_is_refused()
    {
        Scratch files = _fleet.Files;
        using Authority authority = new(files, "ca");
        using Authority other = new(files, "other");
        authority.Issue("broker");
        string Hub(string ca) =>
            $"[mqtt]\nurl = \"mqtts://127.0.0.1:{_fleet.BrokerPort}\"\nusername = \"hub\"\n"
            + $"password = \"the hub's own\"\nca_file = \"{ca}.crt\"\n";
        _fleet.Settings = Hub("other");
        _fleet.Start("mosquitto_passwd", "-c", "-b", files["passwd"], "hub", "the hub's own").Succeeds();
        string settings = _fleet.Command("enroll", "site-07", "--mosquitto", files.Root).Succeeds().Output;
        string password = Regex
            .Match(
                _fleet.Command("enroll", "site-08", "--mosquitto", files.Root).Succeeds().Output,
                "password = \"(.*)\""
            )
            .Groups[1]
            .Value;
        Assert.Contains("--replace", _fleet.Command("enroll", "site-08", "--mosquitto", files.Root).Refuses());
        _fleet.Broker(
            $"certfile {files["broker.crt"]}\nkeyfile {files["broker.key"]}\npassword_file {files["passwd"]}\n"
                + $"acl_file {files["acl"]}"
        );
        _fleet.Hub().Says("certificate is not trusted").Dispose();
        _fleet.Settings = Hub("ca");
        _fleet.CollectingHub();

        _fleet.Start(
            Edgeocc.Binary,
            "run",
            "--config",
            files.Write(
                "node.toml",
                $"{settings.Replace("/var/lib/edgeocc", "data")}\n{Bench.Simulator}{Bench.EverySecond}{Bench.Pmr}"
            )
        );

        _fleet.Shows("last_record_utc", time => time != "");
        Assert.Contains(
            "applied",
            _fleet
                .Command(
                    "plan",
                    files.Write("plan.toml", "[measurement]\nmargin_db = 8"),
                    "--node",
                    "site-07",
                    "--wait",
                    "60s"
                )
                .Succeeds()
                .Output
        );
        string Write(string topic) =>
            _fleet
                .Start(
                    "mosquitto_pub",
                    "-h",
                    "127.0.0.1",
                    "-p",
                    _fleet.BrokerPort,
                    "--cafile",
                    files["ca.crt"],
                    "-V",
                    5,
                    "-q",
                    1,
                    "-u",
                    "site-08",
                    "-P",
                    password,
                    "-t",
                    $"edgeocc/v1/{topic}",
                    "-m",
                    """{"node":"site-07","online":false,"time_utc":"2026-01-01T00:00:00Z","version":"from site-08"}"""
                )
                .Succeeds()
                .Errors;
        Assert.All(
            [
                "site-07/record",
                "site-07/status",
                "site-07/plan",
                "site-07/plan/state",
                "site-07/command",
                "site-08/plan",
                "site-08/command",
            ],
            topic => Assert.Contains("Not authorized", Write(topic))
        );
        Assert.Equal("", Write("site-08/status"));
        Wait.Until(
            () => _fleet.Rows("nodes")[1].GetProperty("version").GetString() == "from site-08",
            () => "the status under the topic's node"
        );
        Assert.Equal("online", _fleet.Rows("nodes")[0].GetProperty("state").GetString());
    }

    [Fact]
    public void Malformed_and_oversized_messages_are_counted_and_set_aside()
    {
        _fleet.Broker();
        _fleet.CollectingHub();
        (string Topic, byte[] Payload)[] messages =
        [
            ("site-07/record", "EO\u0001 not a record"u8.ToArray()),
            ("site-07/record", new byte[5 << 20]),
            ("site-07/status", "[]"u8.ToArray()),
            ("site-07/event", "{}"u8.ToArray()),
            ("site-07/status", """{"node":"x","online":true,"alerts":[null]}"""u8.ToArray()),
            ("../status", """{"node":"x","online":true}"""u8.ToArray()),
            ("site-07/reply", """{"kind":"inventory","ranges":[{"stream":"x","first":1,"last":2}]}"""u8.ToArray()),
            ("site-07/plan/state", "null"u8.ToArray()),
        ];
        Array.ForEach(messages, message => _fleet.Publish(message.Topic, message.Payload));
        _fleet.Publish("site-07/status", """{"node":"site-07","online":true}"""u8.ToArray());

        _fleet.Shows("state", state => state == "online");
        Assert.Equal(messages.Length, _fleet.Metric("rejected_total"));
        Assert.Equal(messages.Length, Directory.GetFiles(_fleet.Files["hub/rejected"]).Length);
        Assert.Contains("Another hub", _fleet.Hub(1).Refuses());
    }

    [Fact]
    public void Logins_roles_and_the_checks_of_host_and_origin_guard_the_page()
    {
        _fleet.Broker();
        _fleet.Settings = $"host_names = [\"hub.example\"]\n{_fleet.Mqtt}";
        Assert.Contains("needs a login", _fleet.Hub().Refuses());
        string viewer = $"view:{_fleet.Command("user", "view").Succeeds().Output}";
        string boss = $"boss:{_fleet.Command("user", "boss", "--role", "operator").Succeeds().Output}";
        _fleet.Command("enroll", "site-07").Succeeds();
        _fleet.CollectingHub();
        void LogIn(HttpRequestMessage request, string login) =>
            request.Headers.Authorization = new("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes(login)));
        int Status(
            string login,
            string host = "hub.example",
            bool posts = false,
            string? origin = null,
            string type = "application/json"
        ) =>
            _fleet
                .Send("api/v1/plans", request =>
                {
                    LogIn(request, login);
                    request.Headers.Host = host;
                    request.Headers.Add("Origin", origin is null ? [] : [origin]);
                    (request.Method, request.Content) = posts
                        ? (
                            HttpMethod.Post,
                            JsonContent.Create(
                                new { toml = "", group = "all" },
                                new System.Net.Http.Headers.MediaTypeHeaderValue(type)
                            )
                        )
                        : (HttpMethod.Get, null);
                })
                .Status;

        Assert.All(["", "metrics", "api/v1/nodes"], route => Assert.Equal(401, _fleet.Send(route).Status));
        Assert.Equal(
            (200, 401, 401, 403),
            (Status(viewer), Status("view:wrong"), Status("nobody:"), Status(boss, host: "other.example"))
        );
        Assert.Equal(
            (403, 403, 403),
            (
                Status(viewer, posts: true),
                Status(boss, posts: true, origin: "https://other.example"),
                Status(boss, posts: true, type: "text/plain")
            )
        );
        Assert.Equal("[]\n", _fleet.Send("api/v1/plans", request => LogIn(request, viewer)).Body);
        Assert.Equal(200, Status(boss, posts: true, origin: "https://hub.example"));
        Assert.Contains(
            "\"by\":\"boss from 127.0.0.1\"",
            _fleet.Send("api/v1/plans", request => LogIn(request, viewer)).Body
        );
        _fleet.Command("user", "view", "--remove").Succeeds();
        Assert.Equal(401, Status(viewer));
    }
}
