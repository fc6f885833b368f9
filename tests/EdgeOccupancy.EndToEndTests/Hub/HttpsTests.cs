using System.Net.Http.Json;
using System.Security.Cryptography.X509Certificates;

namespace EdgeOccupancy.EndToEndTests;

public sealed class HttpsTests : IDisposable
{
    private readonly Headquarters _fleet = new();
    private readonly Authority _root;
    private readonly Authority _middle;

    public HttpsTests()
    {
        _root = new(Files, "root");
        _middle = new(Files, "middle", _root);
        Issue("first");
        Issue("second");
        Issue("expired", daysLeft: -1);
    }

    private Scratch Files => _fleet.Files;

    public void Dispose()
    {
        _middle.Dispose();
        _root.Dispose();
        _fleet.Dispose();
    }

    [Fact]
    public void The_whole_chain_is_sent_and_only_a_sound_renewal_takes_over()
    {
        Install("first.crt", "hub.crt");
        Install("first.key", "hub.key");
        Use("hub.crt", "hub.key");
        Child hub = _fleet.Hub().Says($"The page is at https://127.0.0.1:{_fleet.PagePorts[0]}/");
        Assert.Equal("CN=first", Send("").Subject);
        var (status, body) = _fleet.Send("");
        Assert.Equal(400, status);
        Assert.Contains("https://", body);

        Install("second.crt", "hub.crt");
        hub.Says("does not hold the key").Says("The earlier certificate stays in use");
        Assert.Equal("CN=first", Send("metrics").Subject);

        Files.Write("cut.crt", File.ReadAllText(Files["second.crt"])[..^100]);
        Install("cut.crt", "hub.crt");
        Install("second.key", "hub.key");
        hub.Says("is cut off");
        Assert.Equal("CN=first", Send("metrics").Subject);

        Install("expired.crt", "hub.crt");
        Install("expired.key", "hub.key");
        hub.Says("expired at");
        Assert.Equal("CN=first", Send("metrics").Subject);

        Install("second.crt", "hub.crt");
        Install("second.key", "hub.key");
        hub.Says("The renewed certificate is in use");
        Assert.Equal("CN=second", Send("metrics").Subject);

        string password = _fleet.Command("user", "ann").Succeeds().Output;
        Assert.Contains("; secure", Send("login", JsonContent.Create(new { name = "ann", password })).Cookie);
        hub.Signal("TERM").Succeeds();
    }

    [Theory]
    [InlineData("absent.crt", "first.key", "absent.crt cannot be read")]
    [InlineData("first.key", "first.key", "holds no certificate")]
    [InlineData("first.crt", "second.key", "second.key does not hold the key")]
    [InlineData("first.crt", "first.crt", "first.crt does not hold the key")]
    [InlineData("first.crt", null, "key_file")]
    public void Bad_files_are_refused_by_name(string certificate, string? key, string message)
    {
        Use(certificate, key);

        Assert.Contains(message, _fleet.Hub().Refuses());
    }

    private void Use(string certificate, string? key) =>
        _fleet.Settings =
            $"cert_file = \"{certificate}\"\n{(key is null ? "" : $"key_file = \"{key}\"\n")}{_fleet.Mqtt}";

    private void Issue(string name, int daysLeft = 1)
    {
        _middle.Issue(name, daysLeft: daysLeft);
        File.AppendAllText(Files[$"{name}.crt"], $"\n{File.ReadAllText(Files["middle.crt"])}\n");
    }

    private void Install(string from, string to) => File.Copy(Files[from], Files[to], overwrite: true);

    /// <summary>On a new connection that trusts only the root, and so needs the intermediate from the hub.</summary>
    private (string? Subject, string Cookie) Send(string route, HttpContent? posted = null)
    {
        string? subject = null;
        using SocketsHttpHandler handler = new() { UseProxy = false };
        handler.SslOptions.CertificateChainPolicy = new()
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            CustomTrustStore = { X509CertificateLoader.LoadCertificateFromFile(Files["root.crt"]) },
            RevocationMode = X509RevocationMode.NoCheck,
        };
        handler.SslOptions.RemoteCertificateValidationCallback = (_, certificate, _, errors) =>
        {
            subject = certificate?.Subject;
            return errors == System.Net.Security.SslPolicyErrors.None;
        };
        using HttpClient http = new(handler);
        HttpMethod method = posted is null ? HttpMethod.Get : HttpMethod.Post;
        using HttpRequestMessage request = new(method, $"https://127.0.0.1:{_fleet.PagePorts[0]}/{route}");
        request.Content = posted;
        using HttpResponseMessage response = http.Send(request);
        response.EnsureSuccessStatusCode();
        return (subject, response.Headers.TryGetValues("Set-Cookie", out var cookies) ? cookies.Single() : "");
    }
}
