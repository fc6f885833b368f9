using System.Net;
using EdgeOccupancy.Formats.Settings;
using Microsoft.AspNetCore.Http;

namespace EdgeOccupancy.Hub.Serving;

/// <summary>The keys of [hub] that say how clients reach it. docs/hub-access.md lists them.</summary>
internal sealed class AccessSettings
{
    public static readonly string[] Keys = ["cert_file", "key_file", "proxies"];

    private readonly IPAddress[] _proxies;

    public AccessSettings(SettingsTable hub)
    {
        _proxies = hub.List("proxies", ParseProxy);
        if (hub.Has("cert_file") || hub.Has("key_file"))
        {
            Tls = (
                hub.Require("cert_file", hub.Resolve, "\"/etc/edgeocc-hub/fullchain.pem\""),
                hub.Require("key_file", hub.Resolve, "\"/etc/edgeocc-hub/privkey.pem\"")
            );
        }
    }

    /// <summary>Only `run` reads the files, so other commands need no right to the key.</summary>
    public (string CertificatePath, string KeyPath)? Tls { get; }

    public bool HasProxies => _proxies.Length > 0;

    /// <summary>Each proxy appends whom it served. What stands before that is the client's own claim.</summary>
    public IPAddress ClientOf(HttpContext context)
    {
        IPAddress client = Unmapped(context.Connection.RemoteIpAddress ?? IPAddress.None);
        Stack<string> forwarded = new(context.Request.Headers["X-Forwarded-For"].ToString().Split(','));
        while (_proxies.Contains(client) && forwarded.Count > 0)
        {
            string entry = forwarded.Pop().Trim();
            if (!IPEndPoint.TryParse(entry, out IPEndPoint? served))
            {
                break;
            }
            client = Unmapped(served.Address);
        }
        return client;
    }

    private static IPAddress Unmapped(IPAddress address) => address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address;

    private static IPAddress ParseProxy(string text) =>
        IPAddress.TryParse(text, out IPAddress? address)
            ? Unmapped(address)
            : throw new InputException("Write IP addresses alone, like [\"127.0.0.1\"].");
}
