using System.Net;
using EdgeOccupancy.Formats.Settings;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Serving;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Hub.Storing.Embedded;
using EdgeOccupancy.Hub.Storing.Postgres;
using EdgeOccupancy.Web.Serving;

namespace EdgeOccupancy.Hub;

/// <summary>
/// A hub's configuration; docs/hub.md lists the keys. A class rather than a record, so that its secrets are never
/// printed with it.
/// </summary>
internal sealed class HubConfig
{
    public const string UsualName = "edgeocc-hub.toml";

    private static readonly TableSchema[] Schema =
    [
        new(
            "hub",
            [
                "data_dir",
                "postgres",
                "listen",
                "host_names",
                "silent_after",
                "webhook",
                "tiles",
                "tiles_attribution",
                "keep",
                "keep_rollups",
                .. AccessSettings.Keys,
            ]
        ),
        BrokerConfig.Schema,
        new("group", ["name", "nodes"], Repeats: true),
    ];

    private readonly string? _dataDirectory;
    private readonly string? _postgres;

    public HubConfig(string? path)
    {
        var file = SettingsFile.Load(path ?? SettingsFile.FindUsual("edgeocc-hub"), Schema, Screen.Warn);
        SettingsTable hub = file.Table("hub");
        _postgres = hub.Get("postgres", text => Database.ParseAddress(text, hub.Resolve));
        _dataDirectory = _postgres is null ? hub.Require("data_dir", hub.Resolve, "\"/var/lib/edgeocc-hub\"") : null;
        Listen = hub.Get("listen", WebSettings.ParseListen) ?? new(IPAddress.Loopback, 8080);
        HostNames = hub.List("host_names", ParseHostName);
        Access = new(hub);
        SilentAfter = hub.Value("silent_after", Quantity.ParseDuration) ?? TimeSpan.FromMinutes(20);
        Webhook = hub.Get("webhook", ParseWebAddress);
        Tiles = hub.Get("tiles", ParseTiles);
        TilesAttribution = hub.Text("tiles_attribution");
        Broker = BrokerConfig.Read(file.Table("mqtt"))
            ?? throw file.Error(
                null,
                "there is no broker. Add a line [mqtt], and under it one like url = \"mqtt://127.0.0.1:1883\"."
            );
        Retention = History.Retention.Read(hub);
        Groups = new(file.Tables("group"));
    }

    public IPEndPoint Listen { get; }

    public string[] HostNames { get; }

    public AccessSettings Access { get; }

    public string? PostgresAddress => _postgres;

    public TimeSpan SilentAfter { get; }

    public Uri? Webhook { get; }

    public string? Tiles { get; }

    public string? TilesAttribution { get; }

    public BrokerSettings Broker { get; }

    public Groups Groups { get; }

    public History.Retention Retention { get; }

    /// <summary>Null with PostgreSQL.</summary>
    public string? DataDirectory => _dataDirectory;

    public bool SharesStore => _postgres is not null;

    /// <summary>A host name means a proxy, which brings strangers to loopback.</summary>
    public bool IsExposed => !IPAddress.IsLoopback(Listen.Address) || HostNames.Length > 0 || Access.HasProxies;

    public IFleetStore OpenStore(bool collects, bool mayBeNew, Action<string> warn)
    {
        if (_dataDirectory is null)
        {
            return new PostgresStore(_postgres!);
        }
        try
        {
            // What cannot be read must not pass for a hub with nothing in it.
            bool holdsHub = Path.Exists(_dataDirectory) && Directory.EnumerateFileSystemEntries(_dataDirectory).Any();
            if (!holdsHub)
            {
                if (!mayBeNew)
                {
                    throw new InputException($"{_dataDirectory} holds no hub. Check data_dir, or start the hub first.");
                }
                warn($"{_dataDirectory} holds no hub yet, so a new one is begun there.");
            }
            return new EmbeddedStore(_dataDirectory, collects, warn);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"{_dataDirectory} cannot be used ({error.Message.TrimEnd('.')}). "
                    + "Check data_dir, and run this as the user that it belongs to."
            );
        }
    }

    private static string ParseHostName(string name)
    {
        if (Uri.CheckHostName(name) != UriHostNameType.Dns)
        {
            throw new InputException("Write names alone, like [\"hub.example.org\"].");
        }
        return name;
    }

    private static string ParseTiles(string text)
    {
        _ = ParseWebAddress(text);
        if (!text.Contains("{z}", StringComparison.Ordinal))
        {
            throw new InputException("Write it like https://tiles.example.org/{z}/{x}/{y}.png");
        }
        return text;
    }

    private static Uri ParseWebAddress(string text)
    {
        if (!Uri.TryCreate(text, UriKind.Absolute, out Uri? url) || url.Scheme is not ("http" or "https"))
        {
            throw new InputException(
                "This is not a web address. Begin it with https:// or http://, and name one host."
            );
        }

        return url;
    }
}
