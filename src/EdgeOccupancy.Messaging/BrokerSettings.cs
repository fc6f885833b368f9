using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using EdgeOccupancy.Core;

namespace EdgeOccupancy.Messaging;

/// <summary>
/// How to reach a broker. A class rather than a record, so that the password is never printed with it.
/// </summary>
internal sealed class BrokerSettings(Uri url)
{
    public string Host => url.IdnHost;

    public int Port => url.Port > 0 ? url.Port : UsualPort;

    public bool UsesTls => url.Scheme == "mqtts";

    public string? Username { get; init; }

    public string? Password { get; init; }

    /// <summary>When null, the system's authorities are trusted.</summary>
    public X509Certificate2Collection? Authorities { get; init; }

    /// <summary>With its key and intermediate certificates.</summary>
    public SslStreamCertificateContext? ClientCertificate { get; init; }

    public bool SendsSummaries { get; init; } = true;

    private int UsualPort => UsesTls ? 8883 : 1883;

    public static Uri ParseUrl(string text)
    {
        if (!Uri.TryCreate(text, UriKind.Absolute, out Uri? url) || !NamesBroker(url))
        {
            throw new InputException(
                "This is not a broker's address. Write mqtt://host:1883, or mqtts://host:8883 for TLS."
            );
        }
        if (url.UserInfo != "")
        {
            throw new InputException("The address holds a login. Move it to the keys username and password.");
        }

        return url;
    }

    public override string ToString() => $"{url.Scheme}://{url.Host}:{Port}";

    private static bool NamesBroker(Uri url) =>
        url.Scheme is "mqtt" or "mqtts" && url.Host != "" && url.PathAndQuery is "" or "/";
}
