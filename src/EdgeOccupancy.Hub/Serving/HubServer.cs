using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Web.Serving;

namespace EdgeOccupancy.Hub.Serving;

/// <summary>Serves a hub's routes behind its logins, and over HTTPS if it has a certificate.</summary>
internal sealed partial class HubServer
{
    /// <summary>Each browser of a team keeps up to six open.</summary>
    private const int MostConnections = 256;

    private readonly ILogger _log;
    private readonly CertificateFiles? _certificate;
    private readonly WebServer _server;

    public HubServer(HubConfig config, Ledger ledger, IReadOnlyDictionary<string, Route> routes, ILogger log)
    {
        _log = log;
        if (config.Access.Tls is var (certificatePath, keyPath))
        {
            _certificate = new(certificatePath, keyPath, log);
        }
        Sessions sessions = new(ledger, TimeProvider.System);
        Access access = new(config, ledger, sessions, new(TimeProvider.System, log.Warn));
        SignInRoutes signIn = new(access, ledger, sessions, log.Warn);
        _server = new(
            config.Listen,
            access.Admit,
            routes.Concat(signIn.All()).ToDictionary(),
            log.Warn,
            _certificate is null ? null : new TlsLayer(_certificate).Before
        )
        {
            MostConnections = MostConnections,
        };
    }

    public async Task RunAsync(CancellationToken stop)
    {
        Task serving = _server.RunAsync(() => Serving(_log, _server.Url), stop);
        Task renewing = _certificate?.WatchAsync(stop) ?? serving;
        // A failure of either must end the job at once.
        await await Task.WhenAny(serving, renewing);
        await serving;
    }

    [LoggerMessage(LogLevel.Information, "The page is at {Url}")]
    private static partial void Serving(ILogger log, string url);
}
