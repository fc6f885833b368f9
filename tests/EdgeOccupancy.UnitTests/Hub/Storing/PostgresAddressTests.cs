using EdgeOccupancy.Hub.Storing.Postgres;

namespace EdgeOccupancy.UnitTests;

/// <summary>What is expected is what libpq documents. FILES stands for the directory of the certificates.</summary>
[Trait("Needs", "Servers")]
public sealed class PostgresAddressTests(PostgresAddressTests.TlsServer tls)
    : IClassFixture<PostgresAddressTests.TlsServer>
{
    private const string Login = "postgresql://hub:p%40ss%20word@";
    private const string Url = $"{Login}127.0.0.1:PORT/postgres";
    private const string ByName = $"{Login}localhost:PORT/postgres";
    private const string Holder = "postgres://holder@127.0.0.1:PORT/postgres?sslmode=require";

    [Theory]
    [InlineData($"{Url}?sslmode=require&channel_binding=require")]
    [InlineData($"{Url}?connect_timeout=10&keepalives=1&keepalives_idle=30&gssencmode=disable&sslcompression=0")]
    [InlineData($"{Url}?connect_timeout=-1&client_encoding=utf8&ssl=true&options=-c%20work_mem%3D8MB")]
    [InlineData($"{Url}?target_session_attrs=read-write")]
    [InlineData($"{Login}127.0.0.1:CLOSED,127.0.0.1:PORT/postgres?target_session_attrs=primary")]
    [InlineData($"{Url}?sslmode=verify-full&sslrootcert=FILES/root.crt")]
    [InlineData($"{ByName}?sslmode=require&sslrootcert=FILES/root.crt")]
    [InlineData($"{Holder}&sslcert=FILES/holder.crt&sslkey=FILES/holder.key")]
    [InlineData("postgresql:///postgres?host=127.0.0.1&port=PORT&user=hub&password=p%40ss%20word")]
    [InlineData("host=127.0.0.1 port=PORT dbname=postgres user=hub password='p@ss word' sslmode=require")]
    [InlineData($"{Url}?Timeout=5&sslmode=Require")]
    [InlineData("Host=127.0.0.1;Port=PORT;Database=postgres;Username=hub;Password=p@ss word")]
    public void An_address_as_a_provider_gives_it_is_taken(string address)
    {
        using PostgresStore store = Open(address);
        Assert.Empty(store.Holdings());
    }

    [Theory]
    [InlineData($"{Url}?sslmode=require&sslrootcert=FILES/stranger.crt", "certificate is not trusted")]
    [InlineData($"{ByName}?sslmode=verify-full&sslrootcert=FILES/root.crt", "certificate is not trusted")]
    [InlineData($"{Url}?sslrootcert=system", "certificate is not trusted")]
    [InlineData($"{Url}?sslrootcert=system&sslmode=require", "verify-full")]
    [InlineData($"{Url}?sslmode=require&sslrootcert=FILES/absent.crt", "absent.crt")]
    [InlineData($"{Url}?sslmode=require&sslrootcert=FILES/password", "sslrootcert")]
    [InlineData($"{Holder}&sslcert=FILES/holder.crt&sslkey=FILES/stranger.key", "sslkey")]
    [InlineData($"{Url}?sslmode=disable&channel_binding=require", "channel_binding")]
    [InlineData($"{Url}?target_session_attrs=standby", "target_session_attrs")]
    [InlineData($"{Url}?sslmode=sure", "sslmode")]
    [InlineData($"{Url}?connect_timeout=soon", "connect_timeout")]
    [InlineData($"{Url}?sslcrl=FILES/root.crl", "sslcrl")]
    [InlineData($"{Url}?colour=red", "colour")]
    [InlineData("postgresql://hub:p@ss word@127.0.0.1:PORT/postgres", "%40")]
    [InlineData("postgresql://localhost:1/p?ss_word=@127.0.0.1:PORT/postgres", "%40")]
    [InlineData("postgresql://hub:ss%20word@127.0.0.1:PORT/postgres", "user and password")]
    [InlineData("host=127.0.0.1 user=hub password=p@ss word", "Write it like")]
    public void A_refusal_names_its_cause_and_never_the_password(string address, string cause)
    {
        Exception? error = Record.Exception(() => Open(address).Dispose());

        Assert.True(error is InputException or IOException, $"{error}");
        Assert.Contains(cause, error.Message);
        Assert.DoesNotMatch("ss( |_|%20)word", error.Message);
    }

    [Fact]
    public void The_server_sees_the_name_of_the_application()
    {
        using PostgresStore store = Open($"{Url}?application_name=north%20hub&fallback_application_name=other");
        Assert.Contains("north hub", tls.Server.Query("select application_name from pg_stat_activity"));
    }

    [Fact]
    public void The_systems_authorities_vouch_for_a_server_and_its_name()
    {
        int Run(string url)
        {
            using Scratch files = new();
            string config = files.Write(
                "hub.toml",
                $"[hub]\npostgres = '{Filled(url)}?sslrootcert=system'\n[mqtt]\nurl = 'mqtt://127.0.0.1:1'\n"
            );
            Dictionary<string, string> trust = new() { ["SSL_CERT_FILE"] = tls.Server.PathOf("root.crt") };
            using Child hub = new(Repository.Published("edgeocc-hub"), ["user", "--config", config], trust);
            return hub.ExitCode;
        }
        Assert.Equal((0, 1), (Run(Url), Run(ByName)));
    }

    private PostgresStore Open(string address) => new(Database.ParseAddress(Filled(address)));

    private string Filled(string address) =>
        address
            .Replace("PORT", $"{tls.Server.Port}")
            .Replace("CLOSED", $"{Wait.FreePort()}")
            .Replace("FILES", tls.Server.PathOf(""));

    public sealed class TlsServer : IDisposable
    {
        internal Postgres Server { get; } = new(hasTls: true);

        public void Dispose() => Server.Dispose();
    }
}
