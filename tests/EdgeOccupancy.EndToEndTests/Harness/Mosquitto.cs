using System.Text;
using System.Text.Json;

namespace EdgeOccupancy.EndToEndTests.Harness;

/// <summary>
/// A real broker on loopback. A second, open listener lets Mosquitto's own client watch what arrives.
/// </summary>
internal sealed class Mosquitto(Scratch files) : IDisposable
{
    private readonly int _watchPort = Wait.FreePort();
    private readonly List<Child> _watchers = [];
    private Child? _broker;

    public int Port { get; } = Wait.FreePort();

    public string Table => $"[mqtt]\nurl = \"mqtt://127.0.0.1:{Port}\"\n";

    public Child Broker => _broker!;

    public JsonElement[] Summaries => Json("summary");

    public JsonElement? Status => Json("status") is [.., var last] ? last : null;

    /// <summary>The node's listener opens only once the watcher is subscribed, so that nothing is missed.</summary>
    public Mosquitto Start(string listenerSettings = "allow_anonymous true")
    {
        int innerPort = Wait.FreePort();
        string settings =
            $"user {Environment.UserName}\nper_listener_settings true\nlog_type all\n"
            + $"listener {_watchPort} 127.0.0.1\nallow_anonymous true\nlistener {innerPort} 127.0.0.1\n"
            + $"{listenerSettings}\n";
        _broker = new("/usr/sbin/mosquitto", ["-c", files.Write("mosquitto.conf", settings)]);
        _broker.Says("running");
        _watchers.Add(
            new("mosquitto_sub", ["-h", "127.0.0.1", "-p", _watchPort, "-t", "edgeocc/#", "-q", 1, "-F", "%t %q %x"])
        );
        _broker.Says("Sending SUBACK");
        Relay = new(Port, innerPort);
        return this;
    }

    public Relay? Relay { get; private set; }

    public byte[][] Payloads(string topic) =>
        [
            .. _watchers
                .SelectMany(watcher => watcher.Lines)
                .Select(line => line.Split(' '))
                .Where(parts => parts[0] == $"edgeocc/v1/site-07/{topic}" && parts[1] == "1")
                .Select(parts => Convert.FromHexString(parts[2])),
        ];

    public JsonElement[] Json(string topic) =>
        [.. Payloads(topic).Select(payload => JsonElement.Parse(Encoding.UTF8.GetString(payload)))];

    public string[] Events(string kind) =>
        [
            .. Json("event")
                .Where(each => each.GetProperty("kind").GetString() == kind)
                .Select(each => each.GetProperty("state").ToString()),
        ];

    public JsonElement Retained(string topic) =>
        JsonElement.Parse(
            new Child(
                "mosquitto_sub",
                [
                    "-h",
                    "127.0.0.1",
                    "-p",
                    _watchPort,
                    "-t",
                    $"edgeocc/v1/site-07/{topic}",
                    "--retained-only",
                    "-C",
                    1,
                    "-W",
                    10,
                ]
            )
                .Succeeds()
                .Output
        );

    public long[] Sequences() =>
        [
            .. Summaries
                .Select(summary =>
                    (
                        Stream: summary.GetProperty("stream").GetString(),
                        Sequence: summary.GetProperty("sequence").GetInt64()
                    )
                )
                .Distinct()
                .Select(id => id.Sequence)
                .Order(),
        ];

    public void WaitForSummaries(int count) =>
        Wait.Until(
            () => Sequences().Length >= count,
            () => $"{count} summaries, and got {string.Join(' ', Sequences())}"
        );

    public void Dispose()
    {
        Relay?.Dispose();
        _watchers.ForEach(watcher => watcher.Dispose());
        _broker?.Dispose();
    }
}
