using System.Text;

namespace EdgeOccupancy.EndToEndTests;

public sealed class LoginTests : IDisposable
{
    private const string Password = "a long password";
    private const string EmptyPlan = """{"toml":"","group":"all"}""";

    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false, UseCookies = false });

    public void Dispose() => _http.Dispose();

    [Fact]
    public void A_session_holds_at_every_hub_until_sign_out_or_a_change_of_password()
    {
        using Headquarters fleet = new(onPostgres: true);
        SetPassword(fleet, "ann");
        SetPassword(fleet, "bob");
        fleet.Hub(0).Says("The page is at");
        fleet.Hub(1).Says("The page is at");
        string Begin() => $"Cookie: {SignIn(fleet, "ann", Password).Header("Set-Cookie").Split(';')[0]}";
        Answer Overview(string cookie, int which) => Ask(fleet, "page/overview", [cookie], which: which);

        Assert.EndsWith("; samesite=lax; httponly", SignIn(fleet, "ann", Password).Header("Set-Cookie"));
        var (first, second) = (Begin(), Begin());
        Assert.Contains("\"user\":\"ann\",\"may_change\":false,\"may_sign_out\":true", Overview(first, 1).Body);
        Assert.Contains("\"may_sign_out\":false", Overview(Basic("ann", Password), 0).Body);
        Assert.Equal(403, Ask(fleet, "api/v1/plans", [first], EmptyPlan).Status);
        Assert.Equal(403, Ask(fleet, "logout", [first, "Origin: https://other.example"], "{}").Status);
        Assert.Equal(403, SignIn(fleet, "ann", Password, "Origin: https://other.example").Status);
        Assert.Equal(403, SignIn(fleet, "ann", Password, "Host: other.example").Status);
        Assert.Equal(400, Ask(fleet, "login", [], "[1]").Status);
        Assert.DoesNotContain(fleet.Database!.Query("select line from edgeocc.ledger"), line =>
            line.Contains(first.Split('=')[1], StringComparison.Ordinal)
        );

        Assert.Equal(200, Ask(fleet, "logout", [first], "{}", which: 1).Status);
        Assert.Equal((401, 200), (Overview(first, 0).Status, Overview(second, 0).Status));
        SetPassword(fleet, "ann");
        Assert.Equal(401, Overview(second, 1).Status);
        string third = Begin();
        fleet.Command("user", "ann", "--remove").Succeeds();
        Assert.Equal(401, Overview(third, 1).Status);
    }

    [Fact]
    public void Removing_the_last_user_or_token_warns_of_what_follows()
    {
        using Headquarters fleet = new();
        string Warning(string kind, string name) => fleet.Command(kind, name, "--remove").Succeeds().Errors;
        fleet.Command("user", "ann").Succeeds();
        fleet.Command("user", "bob").Succeeds();

        Assert.Equal("", Warning("user", "ann"));
        Assert.Contains("The hub is now open", Warning("user", "bob"));

        fleet.Command("user", "ann").Succeeds();
        fleet.Command("token", "nightly").Succeeds();
        Assert.Contains("Only tokens are left", Warning("user", "ann"));
        Assert.Contains("The hub is now open", Warning("token", "nightly"));
    }

    [Fact]
    public void A_token_has_its_role_until_it_is_revoked_replaced_or_expired()
    {
        using Headquarters fleet = new();
        string Make(params object[] words) =>
            $"Authorization: Bearer {fleet.Command(["token", .. words]).Succeeds().Output}";
        int Status(string header) => Ask(fleet, "metrics", [header]).Status;
        string brief = Make("brief", "--for", "1s");
        string reader = Make("reader");
        string writer = Make("writer", "--role", "operator", "--for", "90d");
        fleet.Command("enroll", "site-07").Succeeds();
        fleet.Hub().Says("The page is at");

        Assert.Equal((200, 401), (Status(reader), Status($"{reader}x")));
        Assert.Equal(403, Ask(fleet, "api/v1/plans", [reader], EmptyPlan).Status);
        Assert.Contains("token:writer from 127.0.0.1", Ask(fleet, "api/v1/plans", [writer], EmptyPlan).Body);
        Assert.Equal(401, SignIn(fleet, "token:writer", writer.Split(' ')[^1]).Status);
        Assert.All(["", "metrics"], route =>
            Assert.StartsWith("Basic", Ask(fleet, route, []).Header("WWW-Authenticate"))
        );
        Assert.Matches("reader +viewer +never", fleet.Command("token").Succeeds().Output);
        Assert.DoesNotContain("reader", fleet.Command("user").Succeeds().Output);

        string replacement = Make("reader");
        fleet.Command("token", "writer", "--remove").Succeeds();
        Assert.Equal((200, 401, 401), (Status(replacement), Status(reader), Status(writer)));
        Assert.Contains("There is no token", fleet.Command("token", "writer", "--remove").Refuses());
        Wait.Until(() => Status(brief) == 401, () => "the token to expire");
        Assert.Contains("has expired", Ask(fleet, "metrics", [brief]).Body);
    }

    [Fact]
    [Trait("Suite", "Release")]
    public void The_released_hub_keeps_its_logins_and_admits_nobody_by_a_token()
    {
        using Headquarters fleet = new();
        SetPassword(fleet, "ann");
        string token = fleet.Command("token", "script", "--for", "1d").Succeeds().Output;
        fleet.HubProgram = Repository.Released("edgeocc-hub");
        fleet.Hub().Says("The page is at");
        string[] logins = [Basic("ann", Password), $"Authorization: Bearer {token}", Basic("token:script", token)];

        Assert.Equal([200, 401, 401], logins.Select(login => Ask(fleet, "metrics", [login]).Status));
    }

    [Fact]
    public void Wrong_passwords_hold_up_only_their_own_name_at_their_own_address()
    {
        using Headquarters fleet = new();
        fleet.Settings = $"proxies = [\"127.0.0.1\"]\n{fleet.Mqtt}";
        SetPassword(fleet, "ann");
        SetPassword(fleet, "bob");
        Child hub = fleet.Hub().Says("The page is at");
        Answer From(string client, string name, string password) =>
            Ask(fleet, "metrics", [$"X-Forwarded-For: {client}", Basic(name, password)]);
        Assert.Equal(200, From("127.0.0.2", "ann", Password).Status);

        int[] statuses = [.. Enumerable.Range(0, 5).Select(guess => From("127.0.0.2", "ann", $"{guess}").Status)];

        Assert.Equal([401, 401, 401, 401, 401], statuses);
        Answer held = From("127.0.0.9, 127.0.0.2", "ann", Password);
        Assert.Equal(429, held.Status);
        Assert.Matches("^[1-6]?[0-9]$", held.Header("Retry-After"));
        Assert.Equal(429, SignIn(fleet, "ann", Password, "X-Forwarded-For: 127.0.0.2").Status);
        Assert.Equal(200, From("127.0.0.3", "ann", Password).Status);
        Assert.Equal(200, From("127.0.0.2", "bob", Password).Status);
        hub.Says("Too many wrong passwords came from 127.0.0.2");
    }

    private static void SetPassword(Headquarters fleet, string name) =>
        fleet.Command("user", name, "--password-file", fleet.Files.Write("password", Password)).Succeeds();

    private static string Basic(string name, string password) =>
        $"Authorization: Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes($"{name}:{password}"))}";

    private Answer SignIn(Headquarters fleet, string name, string password, params string[] headers) =>
        Ask(fleet, "login", headers, $$"""{"name":"{{name}}","password":"{{password}}"}""");

    private Answer Ask(Headquarters fleet, string route, string[] headers, string? json = null, int which = 0)
    {
        HttpMethod method = json is null ? HttpMethod.Get : HttpMethod.Post;
        using HttpRequestMessage request = new(method, $"http://127.0.0.1:{fleet.PagePorts[which]}/{route}");
        request.Content = json is null ? null : new StringContent(json, Encoding.UTF8, "application/json");
        foreach (string[] header in headers.Select(line => line.Split(": ", 2)))
        {
            request.Headers.Add(header[0], header[1]);
        }
        using HttpResponseMessage response = _http.Send(request);
        string body = new StreamReader(response.Content.ReadAsStream()).ReadToEnd();
        return new((int)response.StatusCode, body, name => response.Headers.GetValues(name).Single());
    }

    private sealed record Answer(int Status, string Body, Func<string, string> Header);
}
