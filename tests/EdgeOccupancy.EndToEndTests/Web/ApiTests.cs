using System.Net;
using System.Text.Json;

namespace EdgeOccupancy.EndToEndTests;

public sealed class ApiTests : IDisposable
{
    private const string OddName = "=1+1 <script>\"x\"";
    private readonly Bench _bench = new();
    private readonly int _port = Wait.FreePort();
    private readonly HttpClient _http;

    public ApiTests() =>
        _http = _bench.Own(
            new HttpClient(new SocketsHttpHandler { UseProxy = false })
            {
                BaseAddress = new($"http://127.0.0.1:{_port}/"),
            }
        );

    public void Dispose() => _bench.Dispose();

    [Fact]
    public async Task The_routes_and_the_commands_answer_while_the_node_runs_and_names_stay_text()
    {
        Serve();
        _bench.WaitForIntervals(2);

        JsonElement channel = JsonElement.Parse(await _http.GetStringAsync("api/v1/export")).EnumerateArray().Single();
        Assert.Equal(
            (OddName, 100),
            (channel.GetProperty("name").GetString(), channel.GetProperty("occupancy_pct").GetDouble())
        );
        Assert.Contains("\"'=1+1 <script>\"\"x\"\"\"", await _http.GetStringAsync("api/v1/export?format=csv"));
        Assert.Equal($"'{OddName}", _bench.Export().Single().Text["name"]);
        Assert.Equal(
            0,
            JsonElement
                .Parse(await _http.GetStringAsync("api/v1/export?threshold=-20"))[0]
                .GetProperty("busy")
                .GetInt32()
        );
        Assert.Equal(
            -42,
            JsonElement.Parse(await _http.GetStringAsync("api/v1/live")).GetProperty("level_db")[0].GetDouble(),
            3.0
        );
        Assert.Contains(
            "edgeocc_channel_occupancy_ratio{band=\"=1+1 "
                + "<script>\\\"x\\\"\",frequency_hz=\"439200000\",bandwidth_hz=\"25000\"} 1\n",
            await _http.GetStringAsync("metrics")
        );
        Assert.Equal(
            "ok",
            JsonElement.Parse(await _http.GetStringAsync("api/v1/status")).GetProperty("receiver").GetString()
        );
        Assert.Matches("running +yes", Edgeocc.Run("status", "--data", _bench.Data).Succeeds().Output);
        Edgeocc.Run("report", "--data", _bench.Data, "--out", _bench.Files["r.html"]).Succeeds();
        Assert.DoesNotContain(
            "<script>\\\"x",
            File.ReadAllText(_bench.Files["r.html"]) + await _http.GetStringAsync("report.html")
        );
    }

    [Fact]
    public void Status_of_a_stopped_node_says_so()
    {
        Serve().Says("Measuring").Signal("TERM").Succeeds();
        Assert.Matches(
            "running +no(.|\n)*last record",
            Edgeocc.Run("status", "--config", _bench.Files["node.toml"]).Succeeds().Output
        );
    }

    [Fact]
    public async Task Bad_requests_get_the_cause_and_a_foreign_host_name_gets_nothing()
    {
        Serve();
        foreach (
            var (query, cause) in new[]
            {
                ("threshold=-20.5", "whole dB"),
                ("from=yesterday", "not a time"),
                ("per=x", "channel, interval"),
                ("treshold=3", "no parameter"),
            }
        )
        {
            HttpResponseMessage answer = await _http.GetAsync($"api/v1/export?{query}");
            Assert.Equal(HttpStatusCode.BadRequest, answer.StatusCode);
            Assert.Contains(
                cause,
                JsonElement.Parse(await answer.Content.ReadAsStringAsync()).GetProperty("error").GetString()
            );
        }
        _http.DefaultRequestHeaders.Host = "rebound.example";
        Assert.Equal(HttpStatusCode.Forbidden, (await _http.GetAsync("api/v1/status")).StatusCode);
    }

    [Fact]
    public async Task With_a_password_every_route_needs_it()
    {
        Serve("password = \"long enough\"\n");
        (string? Header, HttpStatusCode Expected)[] attempts =
        [
            (null, HttpStatusCode.Unauthorized),
            ("Bearer long enoug", HttpStatusCode.Unauthorized),
            ("Basic !!", HttpStatusCode.Unauthorized),
            ("Bearer long enough", HttpStatusCode.OK),
            ($"Basic {Convert.ToBase64String("me:long enough"u8)}", HttpStatusCode.OK),
        ];
        foreach (
            var (route, (header, expected)) in ((string[])["", "metrics", "api/v1/export"]).SelectMany(
                _ => attempts,
                (route, attempt) => (route, attempt)
            )
        )
        {
            using HttpRequestMessage request = new(HttpMethod.Get, route);
            request.Headers.TryAddWithoutValidation("Authorization", header);
            Assert.Equal(expected, (await _http.SendAsync(request)).StatusCode);
        }
    }

    [Fact]
    public void A_port_that_is_taken_does_not_stop_measuring()
    {
        _bench.Own(new System.Net.Sockets.TcpListener(IPAddress.Loopback, _port)).Start();
        _bench
            .Run($"{Bench.Simulator}{Bench.EverySecond}{Bench.Pmr}[web]\nlisten = \"127.0.0.1:{_port}\"\n")
            .Says("cannot be served");
        _bench.WaitForIntervals(2, row => row["observations"] > 0);
    }

    private Child Serve(string more = "") =>
        _bench
            .Run(
                $"{Bench.Simulator}{Bench.EverySecond}[[band]]\nname = '{OddName}'\nfrequency = \"439.2M\"\n"
                    + $"bandwidth = \"25k\"\nbeacon = true\n[web]\nlisten = \"127.0.0.1:{_port}\"\n{more}"
            )
            .Says("The page is at");
}
